// What the log of a diagnosis comes to, wherever it ends.
import { FailurePile } from '../burn-in/failure-pile.js';
import { unexplainedIn } from '../experiments/explained.js';
import { countsOf, failed, type Label, type Log, type Proof, type Run, type Variation } from '../experiments/log.js';
import { answersIn, failsAsReported, type Reported } from '../experiments/reported.js';
import { type FoundRace, marginOfProof, racesIn } from '../races/found-race.js';
import type { Cause, DiagnosedTest, Experiment } from '../results/diagnosis-result.js';
import { failureRate, rateAtAnyStop } from '../statistics/binomial.js';
import { chanceOfMoreFailures } from '../statistics/counts.js';
import { type Details, detailsOf } from './details.js';
import { CLAIM } from './investigate.js';

export type DiagnosisReason =
  | {
      is: 'proved';
      proof: Proof;
      outlivesWorker: boolean;
      found: Details;
    }
  | { is: 'unsettled'; label: Label }
  | { is: 'stoppedInProof' | 'failedOnlyUnder' | 'clocksDiffer'; label: Label; variation: Variation }
  | { is: 'lastingState' | 'neverRan' | 'neverFailed' | 'failsOtherwise' | 'stopped' | 'alwaysFails' | 'failsAtTimes' };

export interface DiagnosisVerdict
  extends Pick<DiagnosedTest, 'cause' | 'finished' | 'control' | 'failureRate' | 'experiments' | 'failureGroups'> {
  reason: DiagnosisReason;
  races: FoundRace[];
  /** Of failures at other steps than the one that is reported. */
  otherProofs: Proof[];
  /** Not every hard date and time could be tried. */
  keepsToRealTime: boolean;
  /** How to make it fail, if it did. */
  variation?: Variation;
}

const CAUSE_OF: Record<Exclude<DiagnosisReason['is'], 'proved'>, Cause> = {
  unsettled: 'inconclusive',
  lastingState: 'inconclusive',
  neverRan: 'inconclusive',
  stopped: 'inconclusive',
  stoppedInProof: 'inconclusive',
  failedOnlyUnder: 'inconclusive',
  clocksDiffer: 'inconclusive',
  failsOtherwise: 'inconclusive',
  neverFailed: 'notReproduced',
  alwaysFails: 'broken',
  failsAtTimes: 'random',
};

export function diagnosisVerdictOf(log: Log, reported?: Reported): DiagnosisVerdict {
  const answers = answersIn({ log, reported });
  const failures = log.evidence.filter((run) => failsAsReported(run, reported) && run.trial.side !== 'check');
  const [control, reason] = [countsOf(log.controls), reasonOf(log, answers, failures)];
  const proof = reason.is === 'proved' ? reason.proof : undefined;
  const lead = 'variation' in reason ? reason : log.all('unsettled').at(-1);
  const variation = proof ? failingVariationOf(proof) : (lead?.variation ?? {});
  return {
    cause: reason.is === 'proved' ? reason.proof.label.cause : CAUSE_OF[reason.is],
    reason,
    finished: log.all('ended').length > 0,
    control,
    failureRate: (control.failures > 0 ? rateAtAnyStop : failureRate)(control.failures, control.runs, CLAIM.confidence),
    experiments: experimentsIn(log),
    failureGroups: FailurePile.of(failures.map(({ attempt }) => attempt)),
    races: racesIn(log).filter(({ failing }) => failsAsReported(failing, reported)),
    otherProofs: log.proofs.filter((other) => !answers.includes(other)),
    keepsToRealTime: log.all('keepsToRealTime').length > 0,
    ...((proof || failures.length > 0) && { variation }),
  };
}

/** Without its cure, a test fails as it is. It does so only today, if the cure is another date. */
export function failingVariationOf({ label, variation, failing }: Proof): Variation {
  if (!label.cures) return variation;
  const { clock } = failing.trial.variation;
  return clock ? { clock } : {};
}

function reasonOf(log: Log, answers: Proof[], failures: Run[]): DiagnosisReason {
  const [proof] = answers.toSorted((a, b) => marginOfProof(a, log) - marginOfProof(b, log));
  const outlivesWorker = log.all('spoiled').at(-1)?.by === 'others';
  if (proof)
    return {
      is: 'proved',
      proof,
      outlivesWorker,
      found: detailsOf(proof, log),
    };
  const [how, unsettled] = [log.all('ended')[0]?.how, log.all('unsettled').at(-1)];
  if (how === 'lastingState') return { is: how };
  if (log.controls.length === 0) return { is: 'neverRan' };
  const [differ] = log.all('clocksDiffer');
  if (differ && !log.controls.some(failed))
    return { is: 'clocksDiffer', label: differ.label, variation: differ.variation };
  if (failures.length === 0) return { is: unexplainedIn(log).length > 0 ? 'failsOtherwise' : 'neverFailed' };
  if (how !== 'finished') return stoppedReasonOf(log, failures);
  if (unsettled) return { is: 'unsettled', label: unsettled.label };
  return log.controls.every(failed) ? { is: 'alwaysFails' } : unprovedReasonOf(failures);
}

/** Only a test that has failed as it is fails at random. Otherwise the lead is the last experiment, which is the narrowest. */
function unprovedReasonOf(failures: Run[]): DiagnosisReason {
  const { label, variation } = failures.at(-1)?.trial ?? {};
  const hasFailedAsItIs = failures.some(({ trial }) => trial.side !== 'treated');
  return label && variation && !hasFailedAsItIs ? { is: 'failedOnlyUnder', label, variation } : { is: 'failsAtTimes' };
}

/** A confirmation that was cut short is no cause, but it is the best lead that there is. */
function stoppedReasonOf(log: Log, failures: Run[]): DiagnosisReason {
  const { phase, label } = log.runs.at(-1)?.trial ?? {};
  const shown = failures.findLast(({ trial }) => trial.label === label && trial.side === 'treated');
  return phase === 'prove' && label && !label.cures && shown
    ? { is: 'stoppedInProof', label, variation: shown.trial.variation }
    : { is: 'stopped' };
}

/** The runs that measure a proved cause have its label, and not its delay or its time. */
function measuredName({ name, cause }: Label): string {
  return cause === 'clock' ? 'at other times, to find its window' : `${name}, or a shorter one`;
}

/** One for each stretch of runs that belong to one step of one experiment. */
function experimentsIn(log: Log): Experiment[] {
  const stretches: { label: Label; phase: Experiment['phase']; runs: Run[]; before: Run[] }[] = [];
  const before: Run[] = [];
  for (const run of log.evidence) {
    const { label, side } = run.trial;
    const phase =
      run.trial.phase === 'prove' ? 'confirmation' : run.trial.phase === 'screen' ? 'screening' : 'narrowing';
    const last = stretches.at(-1);
    const goesOn =
      last?.phase === phase && (phase === 'confirmation' ? last.label === label : last.label.name === label?.name);
    if (goesOn) last.runs.push(run);
    else if (label) stretches.push({ label, phase, runs: [run], before: [...before] });
    if (side === 'control') before.push(run);
  }
  return stretches.map(({ label, phase, runs, before }): Experiment => {
    const { cause, cures } = label;
    const name = runs[0]?.trial.phase === 'measure' ? measuredName(label) : label.name;
    const treated = runs.filter(({ trial }) => trial.side === 'treated');
    if (phase !== 'confirmation') return { name, cause, phase, ...countsOf(treated), control: countsOf(before) };
    const others = runs.filter((run) => !treated.includes(run));
    const pValue = chanceOfMoreFailures(countsOf(treated, cures), countsOf(others, cures));
    const significant = log.proofs.some((proof) => proof.label === label);
    return { name, cause, phase, ...countsOf(treated), control: countsOf(others), pValue, significant };
  });
}
