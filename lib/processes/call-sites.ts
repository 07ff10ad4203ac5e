/** The stack from the caller outwards, without the source maps that Playwright would read for it. */
export function callSites(count: number): NodeJS.CallSite[] {
  const { prepareStackTrace, stackTraceLimit } = Error;
  const raw = (_: Error, sites: NodeJS.CallSite[]): NodeJS.CallSite[] => sites;
  Object.assign(Error, { stackTraceLimit: count + 1, prepareStackTrace: raw });
  const { stack }: { stack?: unknown } = new Error();
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  return Array.isArray(stack) ? stack.slice(1) : [];
}
