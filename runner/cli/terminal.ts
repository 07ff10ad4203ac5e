import path from 'node:path';
import picocolors from 'picocolors';
import type { Terminal } from '../../lib/output/terminal/terminal.js';

export function terminalOf(stream: NodeJS.WriteStream): Terminal {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const wanted = FORCE_COLOR ? !['0', 'false'].includes(FORCE_COLOR) : Boolean(stream.isTTY) && TERM !== 'dumb';
  return {
    colors: picocolors.createColors(wanted && !NO_COLOR),
    columns: stream.columns || 100,
    showPath: (file) => path.relative(process.cwd(), file),
  };
}

/** Whether lines can be redrawn in place. */
export function isLive(stream: NodeJS.WriteStream): boolean {
  return Boolean(stream.isTTY) && process.env.TERM !== 'dumb' && ['', '0', 'false'].includes(process.env.CI ?? '');
}
