// The things that some lines of code start, such as those that a branch has changed.
import { WATCHED } from '../../stress/stress.js';
import { familyOf, isPageCode, placeIn, type Suspect } from '../../stress/suspect.js';
import type { Timeline } from '../../stress/trace.js';
import { failed, type Method } from '../log.js';
import { excuse, runOnce } from '../runs.js';
import type { Study } from '../study.js';

/** `file` is relative to the config's folder. */
export interface Lines {
  file: string;
  from: number;
  to: number;
}

/** The test's own steps on these lines, and whatever the page starts there. The latter takes a run, to follow its source maps. */
export function* startedBy(study: Study, aim: Lines[], seen: Timeline): Method<Suspect[]> {
  const isAimedAt = (place: { file: string; line: number } | undefined): boolean =>
    aim.some(({ file, from, to }) => file === place?.file && place.line >= from && place.line <= to);
  const steps = seen.moments.filter(({ kind, name }) => familyOf(kind) === 'test' && isAimedAt(placeIn(name)));
  if (!seen.moments.some(isPageCode)) return steps;
  const run = yield* runOnce(study, {
    phase: 'observe',
    side: 'treated',
    setup: { stress: { ...WATCHED, locates: true } },
  });
  // The test stood still while maps were read. If a pause fails it, the screen of its steps will show that.
  if (failed(run)) yield* excuse(study.log, 'placebo', (each) => each === run);
  return [...(run.trace?.moments.filter(({ lines }) => lines?.some(isAimedAt)) ?? []), ...steps];
}
