/** One line of a browser's stack. Both numbers count from 1. */
export interface Frame {
  url: string;
  line: number;
  column: number;
}

const OF_CHROMIUM = /^\s*at (?:async )?(?:.*? \()?(\S+?):(\d+):(\d+)\)?$/;
const OF_OTHERS = /^(?!\s*at ).*?@(\S+?):(\d+):(\d+)$/;

/** Innermost first, and without those of scripts that have no address. */
export function framesOf(stack: string): Frame[] {
  return stack.split('\n').flatMap((text) => {
    const [, url, line, column] = OF_CHROMIUM.exec(text) ?? OF_OTHERS.exec(text) ?? [];
    return url && url !== '<anonymous>' ? [{ url, line: Number(line), column: Number(column) }] : [];
  });
}
