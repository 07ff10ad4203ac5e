// The shop's GraphQL API, with everything kept in memory.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSchema, GraphQLError } from 'graphql';

export const schema = buildSchema(`
  type Product { name: String!, cents: Int! }
  type Cart { id: ID!, items: [Product!]!, cents: Int! }
  type Query { cart(id: ID!): Cart! }
  type Mutation {
    stock(name: String!, cents: Int!): Product!
    signIn(email: String!, password: String!): String!
    createCart(products: [String!]!): Cart!
    deleteCart(id: ID!): Boolean!
    applyCoupon(id: ID!, code: String!): Cart!
    checkOut(id: ID!): Int!
  }
`);

/** One request's view of its session. */
export interface Visitor {
  token: string | undefined;
  remember(token: string): void;
}

class Cart {
  readonly id = randomUUID();
  items: { name: string; cents: number }[] = [];
  discount = 0;

  get cents(): number {
    return Math.round(this.items.reduce((sum, item) => sum + item.cents, 0) * (1 - this.discount));
  }
}

const prices = new Map<string, number>();
const sessions = new Set<string | undefined>();
const carts = new Map<string, Cart>();
let orders = 1000;

export const resolvers = {
  cart: cartOf,

  stock(product: { name: string; cents: number }): object {
    prices.set(product.name, product.cents);
    return product;
  },

  signIn({ password }: { password: string }, visitor: Visitor): string {
    if (password !== 'stoneware') refuse('Wrong e-mail or password.', 'BAD_CREDENTIALS');
    const token = randomUUID();
    sessions.add(token);
    visitor.remember(token);
    return token;
  },

  createCart({ products }: { products: string[] }, visitor: Visitor): Cart {
    requireSession(visitor);
    const cart = new Cart();
    cart.items = products.map((name) => ({
      name,
      cents: prices.get(name) ?? refuse(`We sell no ${name}.`, 'NOT_FOUND'),
    }));
    carts.set(cart.id, cart);
    return cart;
  },

  deleteCart: (args: { id: string }, visitor: Visitor): boolean => carts.delete(cartOf(args, visitor).id),

  /** Coupons are checked by a partner's service, which is quick on a calm day. */
  async applyCoupon(args: { id: string; code: string }, visitor: Visitor): Promise<Cart> {
    const cart = cartOf(args, visitor);
    await sleep(5);
    cart.discount = args.code === 'FIRED10' ? 0.1 : 0;
    return cart;
  },

  checkOut(args: { id: string }, visitor: Visitor): number {
    cartOf(args, visitor).items = [];
    return ++orders;
  },
};

function cartOf({ id }: { id: string }, visitor: Visitor): Cart {
  requireSession(visitor);
  return carts.get(id) ?? refuse('There is no such cart.', 'NOT_FOUND');
}

function requireSession({ token }: Visitor): void {
  if (!sessions.has(token)) refuse('Please sign in.', 'UNAUTHENTICATED');
}

function refuse(message: string, code: string): never {
  throw new GraphQLError(message, { extensions: { code } });
}
