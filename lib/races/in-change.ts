import { familyOf, placeIn, type Suspect } from '../stress/suspect.js';

/** Whether the late line or the failing one is in one of these files, which are relative to the config's folder. */
export function isInChange(late: Suspect, failedAt: { file: string } | undefined, changed: string[]): boolean {
  const lateFile = late.kind === 'request' ? late.name.replace(/^\S+ | #\d+$/g, '') : placeIn(late.name)?.file;
  // A page's file is known only by its URL, which a server may have put in any folder.
  const isLateFile = (file: string): boolean =>
    familyOf(late.kind) === 'test'
      ? file === lateFile
      : /\.\w+$/.test(lateFile ?? '') && `/${file}`.endsWith(`${lateFile}`);
  return changed.some((file) => file === failedAt?.file || isLateFile(file));
}
