// The shop's rules, with everything kept in memory.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Product {
  id: string;
  name: string;
  cents: number;
}

export interface Session {
  email: string;
  items: Product[];
  discount: number;
}

const COUPONS = new Map([['FIRED10', 0.1]]);

export const products: Product[] = [];
const sessions = new Map<string, Session>();
let orders = 1000;

export function signIn(email: string, password: string): string | undefined {
  if (password !== 'stoneware') return undefined;
  const token = randomUUID();
  sessions.set(token, { email, items: [], discount: 0 });
  return token;
}

export function sessionOf(token: string): Session | undefined {
  return sessions.get(token);
}

export function totalOf({ items, discount }: Session): number {
  return Math.round(items.reduce((sum, item) => sum + item.cents, 0) * (1 - discount));
}

/** Coupons are checked by a partner's service, which now and then takes its time. */
export async function applyCoupon(session: Session, code: string): Promise<void> {
  await sleep(Math.random() < 0.3 ? 900 : 5);
  session.discount = COUPONS.get(code) ?? 0;
}

export function placeOrder(session: Session): number {
  Object.assign(session, { items: [], discount: 0 });
  return ++orders;
}
