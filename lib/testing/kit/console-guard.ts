import type { BrowserContext } from '@playwright/test';

/** A string matches if the text holds it. */
export type TextPattern = string | RegExp;

export interface ConsoleEntry {
  /** As in `console.error`, or `uncaught` for an exception or a rejection that nothing handled. */
  type: string;
  text: string;
  /** Of the script, or of the resource that failed to load. Lines and columns count from 1. */
  url: string;
  line: number;
  column: number;
}

export interface ConsoleGuard {
  /** Fail on `console.error` and uncaught errors. */
  failOnErrors?: boolean;
  /** Fail on these warnings, or with `true` on all. */
  failOnWarnings?: boolean | TextPattern[];
  /** Never fail on an entry with this text, or from this URL. Where both are given, both have to match. */
  allow?: (TextPattern | { text?: TextPattern; url?: TextPattern })[];
}

/** Listens on the context, which covers every page and popup. */
export function collectConsole(context: BrowserContext, log: ConsoleEntry[]): void {
  context.on('console', (message) => {
    const { url, lineNumber, columnNumber } = message.location();
    log.push({ type: message.type(), text: message.text(), url, line: lineNumber + 1, column: columnNumber + 1 });
  });
  context.on('weberror', (webError) => {
    const { message, stack = '' } = webError.error();
    const [, url = webError.page()?.url() ?? '', line = 0, column = 0] =
      /^\s+at (?:.*\()?(\S+):(\d+):(\d+)\)?$/m.exec(stack) ?? [];
    log.push({ type: 'uncaught', text: message, url, line: Number(line), column: Number(column) });
  });
}

/** `faulted` holds the URLs that the test broke on purpose. The browser's complaint about those is no news. */
export function offences(
  log: ConsoleEntry[],
  { failOnErrors, failOnWarnings = false, allow = [] }: ConsoleGuard,
  faulted: ReadonlySet<string>,
): ConsoleEntry[] {
  const isOffence = ({ type, text }: ConsoleEntry): boolean => {
    if (type !== 'warning') return Boolean(failOnErrors) && (type === 'error' || type === 'uncaught');
    return typeof failOnWarnings === 'boolean'
      ? failOnWarnings
      : failOnWarnings.some((pattern) => matches(text, pattern));
  };
  const isAllowed = ({ text, url }: ConsoleEntry): boolean =>
    (text.startsWith('Failed to load resource') && faulted.has(url)) ||
    allow.some((rule) =>
      typeof rule === 'string' || rule instanceof RegExp
        ? matches(text, rule)
        : matches(text, rule.text ?? '') && matches(url, rule.url ?? ''),
    );
  return log.filter((entry) => isOffence(entry) && !isAllowed(entry));
}

export function formatConsole(log: ConsoleEntry[]): string {
  return log.map(({ type, text, url, line }) => `[${type}] ${text}${url ? ` (${url}:${line})` : ''}`).join('\n');
}

function matches(text: string, pattern: TextPattern): boolean {
  return typeof pattern === 'string' ? text.includes(pattern) : text.search(pattern) >= 0;
}
