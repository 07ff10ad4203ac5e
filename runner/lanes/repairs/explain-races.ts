import path from 'node:path';
import { readTextNow } from '../../../lib/files/read-text.js';
import { messageOf } from '../../../lib/kiln-error.js';
import { describeRace, type Sources } from '../../../lib/output/words/race.js';
import { type FoundRace, shownThingOf, stressOfRace } from '../../../lib/races/found-race.js';
import type { Race } from '../../../lib/results/race-result.js';
import type { TestRef } from '../../../lib/results/test-ref.js';
import type { RaceStress } from '../../../lib/stress/stress.js';
import type { LaneQueue } from '../experiments/lane-queue.js';
import type { Workshop } from './workshop.js';

type Explain = (
  test: TestRef,
  found: FoundRace[],
  commandFor: (stress: RaceStress | undefined) => string,
  options?: { inProse: boolean },
) => Promise<Race[]>;

// These bring a parser, which a call that finds no race should not have to load.
const onDemand = {
  advice: (): typeof import('../../../lib/repairs/advice.js') => require('../../../lib/repairs/advice.js'),
  evidence: (): typeof import('../../../lib/repairs/evidence.js') => require('../../../lib/repairs/evidence.js'),
  lines: (): typeof import('../../../lib/changes/line-within.js') => require('../../../lib/changes/line-within.js'),
  lab: (): typeof import('./real-repair-lab.js') => require('./real-repair-lab.js'),
  workshop: (): typeof import('./advice-workshop.js') => require('./advice-workshop.js'),
};

/** Gives races their quoted lines and their advice, which may take some runs on the queue's lanes unless it is `inProse`. */
export function explainerFor(queue: LaneQueue): Explain {
  let shop: Workshop | undefined;
  return async (test, found, commandFor, { inProse } = { inProse: false }) => {
    const races: Race[] = [];
    for (const race of found) {
      shop ??= new (onDemand.workshop().AdviceWorkshop)(queue);
      const { advise, adviceInProse } = onDemand.advice();
      const lab = new (onDemand.lab().RealRepairLab)(shop, test);
      const saved = shop.files.untouched;
      await lab.open(onDemand.evidence().filesOf(race));
      // No verdict is lost for the sake of its advice.
      const edit = inProse
        ? undefined
        : await advise(race, saved, lab).catch((error: unknown) =>
            queue.testbed.call.addNotice(`Kiln could not work out an edit for a race: ${messageOf(error)}`),
          );
      const advice = edit ?? adviceInProse(race, saved);
      const reproduce = commandFor(stressOfRace({ ...race, ...shownThingOf(race) }));
      const sources: Sources = {
        specFile: test.file,
        quote: ({ file, line }) => saved.get(file)?.quote(line),
        locate: ({ file, line }) => {
          const text = readTextNow(path.resolve(queue.testbed.plan.workspace.configDir, file));
          return text && onDemand.lines().whereLineIs(text, file, line, { isSpec: file === test.file });
        },
      };
      races.push(describeRace(race, { advice, reproduce }, sources));
    }
    return races;
  };
}
