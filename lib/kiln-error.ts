/** Why a call was refused. These never change meaning. */
export type KilnErrorCode =
  | 'INVALID_OPTION'
  | 'CONFIG_NOT_FOUND'
  | 'PLAYWRIGHT_NOT_FOUND'
  | 'PLAYWRIGHT_TOO_OLD'
  | 'INVALID_QUARANTINE'
  | 'INVALID_ACCEPTED_RACES'
  | 'INVALID_REPORT'
  | 'NO_MATCH'
  | 'FILE_ERROR'
  | 'CONTEXT_FAILED'
  | 'GIT_ERROR'
  | 'INVALID_TIMINGS';

/** The only error Kiln rejects with. Its message names the cause and the fix. */
export class KilnError extends Error {
  override readonly name = 'KilnError';
  readonly code: KilnErrorCode;

  constructor(code: KilnErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

/** The message of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  return thrown instanceof Error ? thrown.message : String(thrown);
}

/** Whether something that was thrown is this system error. */
export function hasCode(thrown: unknown, code: string): boolean {
  return typeof thrown === 'object' && thrown !== null && 'code' in thrown && thrown.code === code;
}
