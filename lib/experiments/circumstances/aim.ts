// The things that some lines of code start, such as those that a branch has changed.
import { WATCHED } from '../../stress/stress.js';
import { familyOf, idOf, isPageCode, placeIn, type Suspect } from '../../stress/suspect.js';
import { heldIn, type Moment, type Timeline } from '../../stress/trace.js';
import { failed, type Method } from '../log.js';
import { excuse, runOnce } from '../runs.js';
import type { Lines, Study } from '../study.js';

/** The test's own steps on these lines, and whatever the page starts there. The latter takes a run, to follow its source maps. */
export function* aimedIn(study: Study, seen: Timeline): Method<Suspect[]> {
  const { aim = [] } = study;
  const steps = seen.moments.filter(({ kind, name }) => familyOf(kind) === 'test' && isWithin(aim, placeIn(name)));
  if (aim.length === 0 || !seen.moments.some(isPageCode)) return steps;
  const run = yield* runOnce(study, {
    phase: 'observe',
    side: 'treated',
    setup: { stress: { ...WATCHED, locates: true } },
  });
  // The test stood still while maps were read. If a pause fails it, the screen of its steps will show that.
  if (failed(run)) yield* excuse(study.log, 'placebo', (each) => each === run);
  return [...(run.trace?.moments.filter((moment) => isStartedBy(aim, moment)) ?? []), ...steps];
}

/** The last thing that these lines started, and that came due during this pause of the test or the step before it. */
export function aimedDuring(pause: string, aim: Lines[], timeline: Timeline): Moment | undefined {
  const pauses = heldIn(timeline).filter((moment) => idOf(moment) === pause);
  const isDuring = ({ atMs }: Moment): boolean =>
    pauses.some((each) => {
      const before = timeline.steps.findLast((step) => step.atMs < each.atMs);
      return atMs >= (before ?? each).atMs && atMs < each.atMs + each.lateMs;
    });
  return timeline.moments.findLast((moment) => isStartedBy(aim, moment) && isDuring(moment));
}

function isStartedBy(aim: Lines[], { lines = [] }: Moment): boolean {
  return lines.some((line) => isWithin(aim, line));
}

function isWithin(aim: Lines[], place: { file: string; line: number } | undefined): boolean {
  return aim.some(({ file, from, to }) => file === place?.file && place.line >= from && place.line <= to);
}
