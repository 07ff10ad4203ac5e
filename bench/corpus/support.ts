import type { APIRequestContext } from '@playwright/test';

/** Shared by every test in a worker. */
export const defaultOrder = { quantity: 1, express: false };

export const timeoutFor = (): number => (process.env.CI ? 60 : 30);

export async function put(request: APIRequestContext, key: string, value: unknown): Promise<void> {
  await request.put(`/api/store/${key}`, { data: Buffer.from(JSON.stringify(value)) });
}

export async function get(request: APIRequestContext, key: string): Promise<unknown> {
  return (await request.get(`/api/store/${key}`)).json();
}
