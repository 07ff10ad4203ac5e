// A larger project would generate these typed documents from its schema.
import type { GraphqlDocument } from 'playwright-kiln/test';

export const SIGN_IN: GraphqlDocument<{ signIn: string }, { email: string; password: string }> =
  'mutation ($email: String!, $password: String!) { signIn(email: $email, password: $password) }';

export const STOCK: GraphqlDocument<unknown, { name: string; cents: number }> =
  'mutation ($name: String!, $cents: Int!) { stock(name: $name, cents: $cents) { name } }';

export const CREATE_CART: GraphqlDocument<{ createCart: { id: string } }, { products: string[] }> =
  'mutation ($products: [String!]!) { createCart(products: $products) { id } }';

export const DELETE_CART: GraphqlDocument<unknown, { id: string }> = 'mutation ($id: ID!) { deleteCart(id: $id) }';
