// The verdict of a diagnosis, as a result gives it.
import { CLAIM } from '../../diagnosis/investigate.js';
import { type DiagnosisReason, type DiagnosisVerdict, failingVariationOf } from '../../diagnosis/verdict.js';
import type { Variation } from '../../experiments/log.js';
import type { Runnable } from '../../experiments/runnables.js';
import { failureOf } from '../../results/attempt.js';
import type { DiagnosedTest, Explanation } from '../../results/diagnosis-result.js';
import type { Race } from '../../results/race-result.js';
import { refOf, type TestRef } from '../../results/test-ref.js';
import { duration, percent, plural } from '../../results/words.js';
import { ADVICE, ENVIRONMENT_ADVICE } from './advice.js';

const LEFT_AT_REAL_TIME = 'A database, and any date that its server worked out as it started, kept the real time.';

/** `races` are those of the verdict, as `describeRace` gives them. */
export function describeDiagnosis(test: TestRef, verdict: DiagnosisVerdict, races: Race[] = []): DiagnosedTest {
  const { reason, races: _, variation, keepsToRealTime, otherProofs: __, ...fields } = verdict;
  const explanation = reason.is === 'proved' ? explain(reason, test) : { summary: summaryOf(reason, verdict) };
  const advice =
    fields.cause === 'environment'
      ? Object.keys(variation?.env ?? {}).flatMap((name) => ENVIRONMENT_ADVICE[name] ?? [])
      : ADVICE['needs' in explanation ? 'needs' : 'seed' in explanation ? 'seed' : fields.cause];
  if (keepsToRealTime && reason.is !== 'proved')
    explanation.summary += ' Not every date was tried, since it fails once its clock is far from the real one.';
  const [race] = races;
  return {
    ...refOf(test),
    ...fields,
    ...explanation,
    advice,
    ...(race && { summary: race.summary, advice: race.advice, races }),
  };
}

/** For a diagnosis that has a report. */
export function describeOtherCauses(
  { otherProofs }: DiagnosisVerdict,
  commandFor: (variation: Variation) => string,
): DiagnosedTest['otherCauses'] {
  return otherProofs.map((proof) => ({
    cause: proof.label.cause,
    summary: `It ${proof.label.cures ? 'passes' : 'fails'} ${proof.label.name}.`,
    error: failureOf(proof.failing.attempt),
    reproduce: commandFor(failingVariationOf(proof)),
  }));
}

function explain(
  { proof, outlivesWorker, found: { window, seed, room } }: Extract<DiagnosisReason, { is: 'proved' }>,
  test: TestRef,
): Omit<Explanation, 'cause'> {
  const { name, cures } = proof.label;
  const { after, beside } = proof.variation;
  const refsOf = (some: Runnable[]): TestRef[] => some.flatMap(({ tests }) => tests.map(refOf));
  if (seed) {
    const places = seed.drawnAt
      .map(({ file, line }) => (file ? `${file}:${line}` : 'a script with no address'))
      .join(' and ');
    const summary = `A random number from ${places} decides. It fails with the seed ${seed.failing}, and passes with ${seed.passing}.`;
    return { summary, seed };
  }
  if (room) {
    const step = room.file ? `${room.file}:${room.line}` : 'its last step';
    const [takes, has] = [room.takesMs, room.timeoutMs].map(duration);
    const lack = `It runs out of time at ${step}. As it is, the ${room.of} takes ${takes} of its ${has}.`;
    return { summary: `It fails ${name}. ${lack}`, room };
  }
  if (window) {
    const span = `from about ${toMinute(window.from)} to ${toMinute(window.to)}`;
    const summary = cures ? `It fails now, ${span}, and passes ${name}.` : `It fails ${name}: ${span}.`;
    const hasServer = proof.failing.pinsUsed?.meetsRealTime || proof.variation.withServers;
    return { summary: hasServer ? `${summary} ${LEFT_AT_REAL_TIME}` : summary, window };
  }
  const where = outlivesWorker
    ? ' The state is outside the worker, and lasts until the web server and set-up are run again.'
    : '';
  if (after && cures) return { summary: `It fails alone, and passes ${name}.${where}`, needs: refsOf(after) };
  if (after && refsOf(after).at(-1)?.id === test.id)
    return { summary: `It fails ${name}, until set-up runs again.`, polluters: [refOf(test)] };
  if (after) return { summary: `It fails ${name}.${where}`, polluters: refsOf(after) };
  return {
    summary: `It ${cures ? 'fails as it is, and passes' : 'fails'} ${name}.`,
    ...(beside && { neighbours: refsOf(beside) }),
  };
}

function toMinute(time: string): string {
  return time.slice(0, 16).replace('T', ' ');
}

function summaryOf(
  reason: Exclude<DiagnosisReason, { is: 'proved' }>,
  { control, finished, failureRate, otherProofs }: DiagnosisVerdict,
): string {
  const alone = `Alone it failed ${control.failures} of ${plural(control.runs, 'run')}`;
  if (reason.is === 'unsettled') return `${alone}. It may differ ${reason.label.name}, but that could be chance.`;
  if (reason.is === 'stoppedInProof')
    return `${alone}. It seems to fail ${reason.label.name}, but the experiments ended before that was confirmed.`;
  if (reason.is === 'failedOnlyUnder')
    return `${alone}. It failed ${reason.label.name}, but too seldom to tell whether that is why.`;
  if (reason.is === 'clocksDiffer')
    return `It fails ${reason.label.name}, at ${reason.variation.clock}. That may be only because its server kept the real time. Give the server that date too, and run the test with \`kiln reproduce --clock\`.`;
  const bound = `below ${percent(failureRate.high, 'up')} at ${percent(CLAIM.confidence)} confidence`;
  return {
    lastingState:
      'Its result alone changed during the experiments, and running set-up again did not undo that. Something outside, such as a database, keeps state.',
    neverRan: finished ? 'It never ran: it is skipped, or something before it fails.' : 'There was no time to run it.',
    neverFailed: `It never failed${otherProofs.length > 0 ? ' at that step' : ''}${finished ? '' : ' in the time there was'}. Alone, its failure rate is ${bound}.`,
    failsOtherwise: `${alone}. No failure was the one to explain, and not all of them have a cause.`,
    stopped: `${alone}. The experiments ended before they showed a cause.`,
    alwaysFails: `It failed all of ${plural(control.runs, 'run')}, and no earlier test helps.`,
    failsAtTimes: `${alone}, and no experiment made it fail more.`,
  }[reason.is];
}
