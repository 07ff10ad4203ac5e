import { claimFor } from '../burn-in/claim.js';
import { OutOfTime } from '../races/lab.js';
import type { FoundRace } from '../races/search.js';
import type { DiagnosedTest } from '../results/diagnosis-result.js';
import { refOf, type TestRef } from '../results/test-ref.js';
import { percent, plural } from '../results/words.js';
import { failureRate, rateAtAnyStop } from '../statistics/binomial.js';
import { ADVICE, ENVIRONMENT_ADVICE } from './advice.js';
import { tryAfter, tryAfterItself, tryBeside } from './company.js';
import { tryCpu, tryEnvironment, tryNetwork } from './conditions.js';
import { type Finding, Inquiry, Spoiled } from './inquiry.js';
import type { Lab, Setup, Step } from './lab.js';
import { tryRaces } from './races.js';
import { mayOverlap, surroundings } from './steps.js';

const { runs: CLEAN_RUNS, confidence: CONFIDENCE } = claimFor({});

/** Diagnoses the test that `own` ends in. `setup` is how to make it fail, if it did. */
export async function investigate(
  test: TestRef,
  own: Step,
  suite: Step[],
  lab: Lab,
): Promise<{ diagnosed: DiagnosedTest; setup?: Setup; found?: FoundRace[] }> {
  const inquiry = new Inquiry(own, lab);
  let finished = true;
  try {
    inquiry.finding = await findCause(inquiry, suite);
  } catch (error) {
    if (!(error instanceof OutOfTime)) throw error;
    finished = false;
  }
  const { control } = inquiry;
  const { failureGroups } = inquiry.trials;
  const { setup, found, ...explanation } = inquiry.finding ?? conclude(inquiry, finished);
  const diagnosed = {
    ...refOf(test),
    ...explanation,
    advice: adviceFor({ ...explanation, setup }),
    finished,
    control,
    failureRate: (control.failures > 0 ? rateAtAnyStop : failureRate)(control.failures, control.runs, CONFIDENCE),
    experiments: inquiry.experiments,
    failureGroups,
  };
  return { diagnosed, found, ...(failureGroups.length > 0 && { setup }) };
}

function adviceFor({ cause, needs, setup }: Finding): string[] {
  if (cause === 'environment') return Object.keys(setup.env ?? {}).flatMap((name) => ENVIRONMENT_ADVICE[name] ?? []);
  return ADVICE[needs ? 'needs' : cause];
}

/** Cheapest first, and a cause before any that could pass for it: a slow network or CPU also shows beside other tests. */
async function findCause(inquiry: Inquiry, suite: Step[]): Promise<Finding | undefined> {
  const { trials, own, lab } = inquiry;
  const { inFile, before, later, concurrent } = surroundings(suite, own);
  const beyondFile = before.length > inFile.length ? before : [];
  lab.announce('alone');
  const { endedInStreak } = inquiry.recordControl(await trials.baseline());
  if (inquiry.control.runs === 0) return undefined;
  const experiments =
    inquiry.control.failures === inquiry.control.runs
      ? [
          ...[inFile, beyondFile].map((steps) => () => tryAfter(inquiry, steps, { cures: true })),
          () => tryRaces(inquiry),
        ]
      : [
          async (): Promise<undefined> => void (endedInStreak && (await inquiry.checkStage())),
          () => tryNetwork(inquiry),
          () => tryRaces(inquiry),
          () => tryCpu(inquiry),
          () => tryEnvironment(inquiry),
          () => tryAfter(inquiry, inFile),
          () => tryBeside(inquiry, mayOverlap(own, own) ? [own] : []),
          () => tryAfter(inquiry, beyondFile),
          () => tryAfter(inquiry, later),
          () => tryBeside(inquiry, concurrent),
          () => runOnAlone(inquiry),
        ];
  for (const experiment of experiments) {
    const finding = await experiment().catch((error: unknown) => {
      if (!(error instanceof Spoiled)) throw error;
      return error.ownRuns === undefined ? LASTING_STATE : tryAfterItself(inquiry, error.ownRuns);
    });
    if (finding) return finding;
  }
  return undefined;
}

const LASTING_STATE: Finding = {
  cause: 'inconclusive',
  summary:
    'Its result alone changed during the experiments, and running set-up again did not undo that. Something outside, such as a database, keeps state.',
  setup: {},
};

/** To the bound of a burn-in, or until it is plain that it fails by itself. */
async function runOnAlone(inquiry: Inquiry): Promise<undefined> {
  const { trials, lab } = inquiry;
  if (inquiry.control.failures > 0) return;
  lab.announce('alone');
  const seen = inquiry.recordControl(
    await trials.measure({}, CLEAN_RUNS - inquiry.control.runs, { untilFailure: true }),
  );
  if (seen.failures > 0) await inquiry.checkStage();
}

/** When no experiment differed from the control. */
function conclude({ trials, control, unsettled }: Inquiry, finished: boolean): Finding {
  const { runs, failures } = control;
  const finding = (cause: Finding['cause'], summary: string): Finding => ({
    cause,
    summary,
    setup: unsettled?.setup ?? {},
  });
  if (runs === 0)
    return finding(
      'inconclusive',
      finished ? 'It never ran: it is skipped, or something before it fails.' : 'There was no time to run it.',
    );
  if (trials.failureGroups.length === 0) {
    const bound = `below ${percent(failureRate(0, runs, CONFIDENCE).high, 'up')} at ${percent(CONFIDENCE)} confidence`;
    return finding(
      'notReproduced',
      `It never failed${finished ? '' : ' in the time there was'}. Alone, its failure rate is ${bound}.`,
    );
  }
  const alone = `Alone it failed ${failures} of ${plural(runs, 'run')}`;
  if (!finished) return finding('inconclusive', `${alone}. The experiments ended before they showed a cause.`);
  if (unsettled) return finding('inconclusive', `${alone}. It may differ ${unsettled.name}, but that could be chance.`);
  if (failures === runs)
    return finding('broken', `It failed all of ${plural(runs, 'run')}, and no earlier test helps.`);
  return finding('random', `${alone}, and no experiment made it fail more.`);
}
