// A step that went ahead of the page gets one web-first assertion before it.
import type { Code, Edit } from './code.js';
import { insertAt, insertBefore, quoted, requoted } from './layout.js';
import { type Lead, placesOf } from './lead.js';
import { lineOf, startOf } from './nodes.js';
import { inFiles, type Proposal } from './repair.js';
import { isSteady, type Sightings, type Sign, signsIn } from './signs.js';
import { type StepInCode, stepAt } from './step-in-code.js';

const SIGNS_TO_TRY = 2;
const PLAYWRIGHT = '@playwright/test';

/** At the step's own line first, and then at each call that led there. */
export function waitForSign(lead: Lead, seen: Sightings, files: Code[]): Proposal[] {
  const signs = signsIn(seen);
  const turns = seen.onTime.views.filter(({ when }) => when === 'released');
  const places = inFiles(placesOf(...seen.late.lines), files);
  const byPlace = places.map(({ code, line }, at) => {
    const isOwnLine = at === 0;
    const site = stepAt(code, line, { call: isOwnLine ? lead.step.call : undefined, viewed: seen.late, files });
    const ownTurns = turns.filter(({ caller }) => isOwnLine || caller === lead.step.caller);
    const isShared = lead.step.caller !== undefined && (isOwnLine || seen.late.lines[at] !== lead.step.caller);
    return signs
      .filter(({ isTrueIn }) => ownTurns.every(isTrueIn))
      .sort((a, b) => rankOf(a, isShared, files) - rankOf(b, isShared, files))
      .flatMap((sign) => (site && proposalOf(sign, site)) ?? [])
      .slice(0, SIGNS_TO_TRY);
  });
  return Array.from({ length: SIGNS_TO_TRY }, (_, turn) => byPlace.flatMap((each) => each[turn] ?? [])).flat();
}

/**
 * The step's own target comes first, then the URL, the focus and the nearest change. Of each, data that the suite already has is
 * safer than other data. A helper may get other data from its next caller, and a user sees no attribute, so those signs go last.
 */
function rankOf({ subject, matcher, data }: Sign, isShared: boolean, files: Code[]): number {
  const place = ['target', undefined, 'focus', 'other'].indexOf(subject?.role);
  const isForeign = data.some((each) => !files.some(({ text }) => text.includes(each)));
  const flaws = [/Class/.test(matcher), /Attribute/.test(matcher), isShared && data.length > 0];
  return flaws.reduce((rank, flaw) => 2 * rank + Number(flaw), 0) * 8 + place * 2 + Number(isForeign);
}

function proposalOf({ subject, matcher, args }: Sign, site: StepInCode): Proposal | undefined {
  const { code, statement, page, locator } = site;
  const isOwn = subject?.role === 'target' && locator;
  if (!isOwn && (!page || !isSteady(subject?.code.replace(/getBy\w+/g, '') ?? ''))) return undefined;
  const asked = isOwn ? locator : subject ? `${page}.${requoted(subject.code, code)}` : page;
  const written = args.map((each) => (typeof each === 'string' ? quoted(each, code) : String(each)));
  const assertion = `expect(${asked}).${matcher}(${written.join(', ')})`;
  const edits = [...importOfExpect(site), ...site.edits, insertBefore(statement, `await ${assertion}`, code)];
  return { kind: 'wait', code, line: lineOf(statement), summary: `now comes after ${assertion}`, edits };
}

function importOfExpect({ code, statement }: StepInCode): Edit[] {
  if (code.isDeclared('expect', statement)) return [];
  const imports = code.nodes.filter((node) => node.type === 'ImportDeclaration');
  const own = imports.find(({ source, importKind }) => source.value === PLAYWRIGHT && importKind !== 'type');
  const named = own?.specifiers.find(({ type }) => type === 'ImportSpecifier');
  if (named) return [insertAt(startOf(named), 'expect, ')];
  const [first] = code.nodes.flatMap((node) => (node.type === 'Program' ? node.body : []));
  const isModule = code.nodes.some(({ type }) => /^(Import|Export\w+)Declaration$/.test(type));
  const from = quoted(PLAYWRIGHT, code);
  const line = isModule ? `import { expect } from ${from}` : `const { expect } = require(${from})`;
  return first ? [insertBefore(first, line, code)] : [];
}
