import type { TraceMap } from '@jridgewell/trace-mapping';
import type { BrowserContext, Response } from '@playwright/test';
import type { Frame } from '../../../../../lib/source-maps/frames.js';
import {
  inlineMapOf,
  MAX_MAP_BYTES,
  mapAddressIn,
  mapAddressOfModule,
  mappedOriginOf,
  type Origin,
  originIn,
  parseMap,
} from '../../../../../lib/source-maps/source-map.js';
import { unseen } from '../delays/calls.js';

const TIMEOUT_MS = 10_000;

interface Script {
  text?: string;
  map?: TraceMap;
}

/** The scripts of one attempt's pages, and their source maps. Whatever cannot be had costs only its own mapping. */
export class PageScripts {
  readonly #responses = new Map<string, Response>();
  readonly #texts = new Map<string, Promise<string | undefined>>();
  readonly #scripts = new Map<string, Promise<Script>>();

  note(response: Response): void {
    const isCode = ['script', 'document'].includes(response.request().resourceType());
    if (isCode && response.ok()) this.#responses.set(response.url(), response);
  }

  async originOf(frame: Frame, context: BrowserContext): Promise<Origin | undefined> {
    const { text, map } = await this.#scriptAt(frame.url, context);
    return map ? mappedOriginOf(map, frame) : originIn(frame.url, frame.line, text);
  }

  /** The paths of what one script was made of. */
  async pathsIn(url: string, context: BrowserContext): Promise<string[]> {
    const { map } = await this.#scriptAt(url, context);
    return (map?.resolvedSources ?? []).map((source) => originIn(source, 0, undefined).path);
  }

  /** All that the scripts so far were made of. One with no map is its own source. */
  async sources(context: BrowserContext): Promise<{ path: string; text: string }[]> {
    const sourcesOf = async (url: string): Promise<[string, string | null | undefined][]> => {
      const { text, map } = await this.#scriptAt(url, context);
      return map ? map.resolvedSources.map((source, at) => [source, map.sourcesContent?.[at]]) : [[url, text]];
    };
    const all = (await Promise.all([...this.#responses.keys()].map(sourcesOf))).flat();
    return all.flatMap(([url, text]) => (text ? [{ path: originIn(url, 0, undefined).path, text }] : []));
  }

  #scriptAt(url: string, context: BrowserContext): Promise<Script> {
    const script = this.#scripts.get(url) ?? this.#load(url, context);
    this.#scripts.set(url, script);
    return script;
  }

  async #load(url: string, context: BrowserContext): Promise<Script> {
    if (!/^https?:/.test(url)) return { map: await this.#mapOfModule(url, context) };
    const response = this.#responses.get(url);
    const text = await this.#textOf(url, context);
    if (response?.request().resourceType() === 'document') return { text };
    const address = response?.headers().sourcemap ?? response?.headers()['x-sourcemap'] ?? mapAddressIn(text ?? '');
    const map = await readMap(address, url, context);
    return { text, map: map && parseMap(map.text, map.url) };
  }

  async #mapOfModule(url: string, context: BrowserContext): Promise<TraceMap | undefined> {
    for (const bundleUrl of this.#responses.keys()) {
      const address = mapAddressOfModule((await this.#textOf(bundleUrl, context)) ?? '', url);
      if (address) return parseMap(inlineMapOf(address) ?? '', bundleUrl);
    }
    return undefined;
  }

  /** As the page got it, while the browser still has that. A document is not asked for again, since that may change things. */
  #textOf(url: string, context: BrowserContext): Promise<string | undefined> {
    const response = this.#responses.get(url);
    const isScript = response ? response.request().resourceType() === 'script' : /\.[cm]?[jt]sx?(\?|$)/.test(url);
    const again = async (): Promise<string | undefined> => (isScript ? download(url, context) : undefined);
    const text = this.#texts.get(url) ?? (response ? unseen(response, () => response.text()).catch(again) : again());
    this.#texts.set(url, text);
    return text;
  }
}

/** The map that the script at `url` names. A linked one is fetched only from that script's origin. */
export async function readMap(
  address: string | undefined,
  url: string,
  context: BrowserContext | undefined,
): Promise<{ url: string; text: string } | undefined> {
  const inline = address && inlineMapOf(address);
  if (inline) return { url, text: inline };
  const linked = address && /^https?:/.test(url) && URL.canParse(address, url) ? new URL(address, url) : undefined;
  const text = linked && context && linked.origin === new URL(url).origin && (await download(linked.href, context));
  return text && text.length <= MAX_MAP_BYTES ? { url: linked.href, text } : undefined;
}

/** With the context's cookies and certificates. A redirect is not followed, as it could lead to another host. */
function download(url: string, { request }: BrowserContext): Promise<string | undefined> {
  const get = async (): Promise<string | undefined> => {
    const options = { timeout: TIMEOUT_MS, maxRedirects: 0 };
    const size = Number((await request.head(url, options)).headers()['content-length']);
    const response = size > MAX_MAP_BYTES ? undefined : await request.get(url, options);
    return response?.ok() ? response.text() : undefined;
  };
  return unseen(request, get).catch(() => undefined);
}
