import type { Page } from '@playwright/test';

export type Body = (page: Page) => Promise<unknown>;

/** A race and its mended twin, on one page. */
export interface RaceCase {
  title: string;
  kinds: string[];
  /** A part of the late request's or event's name, or of the late line of the test or the page. */
  late: string;
  html: string;
  /** The page with the late line, if it is another. */
  lateHtml?: string;
  racy: Body;
  mended: Body;
}

export interface SoundCase {
  title: string;
  html: string;
  body: Body;
  timeout?: number;
}

/** Long enough for what is quick, even on a busy machine. */
export const NAP_MS = 250;

export function urlOf(path: string, text: string): string {
  return `${path}?text=${encodeURIComponent(text).replaceAll("'", '%27')}`;
}

/** A page with a field, a button that runs `onClick`, and an output that `show` and `add` write to. */
export function pageWith(onClick: string, rest = ''): string {
  return `<input id="field"><button id="go">Go</button><output id="out">none</output>
<script>
const show = (text) => { out.textContent = text; };
const seen = [];
const add = (text) => show((seen.push(text), seen.join()));
const get = (name, text = name) => fetch('/api/' + name + '?text=' + text).then((response) => response.text());
go.onclick = async () => {
${onClick}
};
</script>${rest}`;
}
