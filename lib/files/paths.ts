import { statSync } from 'node:fs';
import path from 'node:path';

/** With forward slashes, on every system. */
export function relativePath(from: string, to: string): string {
  return path.relative(from, to).replaceAll(path.sep, '/');
}

export function isFile(file: string): boolean {
  try {
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** Whether `file` is `folder`, or lies in it. Both are absolute. */
export function isInside(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}

/** Whether a file is part of Kiln's own build. */
export function isKilnFile(file: string): boolean {
  return file.startsWith(path.resolve(__dirname, '../..') + path.sep);
}
