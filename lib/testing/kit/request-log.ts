import type { BrowserContext, Request } from '@playwright/test';

/** Returns a function that gives a line for each request so far that failed, was slow or has not ended. */
export function logRequests(context: BrowserContext, slowMs: number): () => string[] {
  const lines: string[] = [];
  const pending = new Map<Request, { startedAt: number; status?: number }>();
  const describe = (request: Request, what: string): string =>
    `${request.method()} ${request.url()} ${what} after ${Math.round(performance.now() - (pending.get(request)?.startedAt ?? performance.now()))} ms`;

  context.on('request', (request) => pending.set(request, { startedAt: performance.now() }));
  context.on('response', (response) => {
    const known = pending.get(response.request());
    if (known) known.status = response.status();
  });
  context.on('requestfailed', (request) => {
    const status = pending.get(request)?.status;
    lines.push(
      describe(request, `${status ? `answered ${status}, then ` : ''}failed with ${request.failure()?.errorText}`),
    );
    pending.delete(request);
  });
  context.on('requestfinished', (request) => {
    const { startedAt = performance.now(), status = 0 } = pending.get(request) ?? {};
    if (status >= 400 || performance.now() - startedAt >= slowMs) lines.push(describe(request, `answered ${status}`));
    pending.delete(request);
  });
  return () => [
    ...lines,
    ...[...pending].map(([request, { status }]) =>
      describe(request, status ? `answered ${status}, and was still open` : 'had no answer'),
    ),
  ];
}
