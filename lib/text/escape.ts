const PLAIN_WORD = /^[\w%+=:./-]+$/;

/** A pattern that matches this text and nothing else. */
export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/\p{Cc}/gu, unicodeEscape);
}

/** Text that cannot move the cursor, recolour the terminal, start a line of its own, or be taken for a command by CI. */
export function oneLine(text: string): string {
  return text
    .replace(/\p{Cc}/gu, (character) => (/\s/.test(character) ? ' ' : unicodeEscape(character)))
    .replace(/(?<=^\s*):(?=:)|#(?=#(vso|teamcity)?\[)/g, unicodeEscape);
}

/** A command to paste into a POSIX shell, or on Windows into PowerShell. */
export function shellCommand(words: string[], platform: NodeJS.Platform): string {
  return words.map(platform === 'win32' ? forPowerShell : forPosix).join(' ');
}

function forPosix(word: string): string {
  return PLAIN_WORD.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;
}

/** It takes a curly quote for a straight one, and keeps a bare `--` from a script, which npm's shims are. */
function forPowerShell(word: string): string {
  return PLAIN_WORD.test(word) && word !== '--' ? word : `'${word.replace(/['‘’‚‛]/g, '$&$&')}'`;
}

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
