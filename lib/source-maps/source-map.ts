// From a place in a script as it was served to the place in its source.
import { FlattenMap, isIgnored, originalPositionFor, sourceContentFor, type TraceMap } from '@jridgewell/trace-mapping';
import type { Frame } from './frames.js';

/** Of a map's text. Parsing one takes several times as much memory. */
export const MAX_MAP_BYTES = 64 * 1024 * 1024;

export interface Origin {
  /** Without a scheme, a host or a bundler's prefix. Its end is that of the file's path, and its start may be anything. */
  path: string;
  line: number;
  text?: string;
  /** A map led here. Otherwise this is the script as it was served. */
  isMapped: boolean;
  isDependency: boolean;
}

const DEPENDENCY = /(^|\/)node_modules\/|^(@vite|webpack|\[turbopack\])\//;

/** What the script's last comment of that kind names. */
export function mapAddressIn(script: string): string | undefined {
  const at = script.lastIndexOf('# sourceMappingURL=');
  return /^\/[/*]# sourceMappingURL=([^\s'"`*\\]+)\s*(\*\/)?\s*($|\/\/#)/.exec(script.slice(at - 2))?.[1];
}

/** webpack's development builds `eval` each module, from a string that ends in its map and its own address. */
export function mapAddressOfModule(bundle: string, url: string): string | undefined {
  const end = bundle.indexOf(String.raw`\n//# sourceURL=${url}\n`);
  const start = bundle.lastIndexOf('sourceMappingURL=', end);
  return end < 0 || start < 0 ? undefined : /^sourceMappingURL=(data:[^\s\\]+)$/.exec(bundle.slice(start, end))?.[1];
}

/** The text of a map that is a `data:` URL. */
export function inlineMapOf(address: string): string | undefined {
  const [head = '', isBase64] = /^data:[^,]*?(;base64)?,/.exec(address) ?? [];
  const body = address.slice(head.length);
  return head ? (isBase64 ? Buffer.from(body, 'base64').toString() : decoded(body)) : undefined;
}

/** Nothing for one that is malformed or too large. Its sources are resolved against `url`. */
export function parseMap(text: string, url: string): TraceMap | undefined {
  if (text.length > MAX_MAP_BYTES) return undefined;
  try {
    // The first line may be a guard against being run as a script.
    return new FlattenMap(text.replace(/^\uFEFF|^\)\]\}'.*/, ''), url);
  } catch {
    return undefined;
  }
}

export function mappedOriginOf(map: TraceMap, frame: Frame): Origin | undefined {
  try {
    const { source, line } = originalPositionFor(map, { line: frame.line, column: frame.column - 1 });
    if (source === null) return undefined;
    const origin = originIn(source, line, sourceContentFor(map, source) ?? undefined);
    return { ...origin, isMapped: true, isDependency: origin.isDependency || isIgnored(map, source) };
  } catch {
    // Its mappings are decoded only now.
    return undefined;
  }
}

/** For a script that is its own source. */
export function originIn(url: string, line: number, content: string | undefined): Origin {
  const address = url.replace(/^[\w+-]+:\/\/[^/]*/, '').replace(/[?#].*/, '');
  const path = decoded(address)
    .replaceAll('\\', '/')
    .replace(/\/$/, '/index.html')
    .replace(/^(\/|\.\.?\/|@fs\/|\[project\]\/)+/, '');
  return { path, line, text: lineOf(content, line), isMapped: false, isDependency: DEPENDENCY.test(path) };
}

export function lineOf(content: string | undefined, line: number): string | undefined {
  return content?.split(/\r\n?|\n/, line)[line - 1]?.trim();
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
