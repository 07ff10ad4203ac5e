// What the examples in the docs leave to the reader.
declare const test: typeof import('playwright-kiln/test').test;
declare const expect: typeof import('playwright-kiln/test').expect;
declare const defineRunBag: typeof import('playwright-kiln/test').defineRunBag;
declare const runSuite: typeof import('playwright-kiln').runSuite;
declare const email: string;
declare const password: string;
declare const SIGN_IN: import('@graphql-typed-document-node/core').TypedDocumentNode<
  { signIn: { token: string } },
  { email: string; password: string }
>;
declare const ORDER: import('@graphql-typed-document-node/core').TypedDocumentNode<
  { order: { total: number } },
  { id: string }
>;
declare function createTenant(): Promise<{ token: string; remove(): Promise<void> }>;
declare class CartPage {
  constructor(page: import('@playwright/test').Page);
  checkOut(): Promise<{ cancel(): Promise<void> }>;
}
