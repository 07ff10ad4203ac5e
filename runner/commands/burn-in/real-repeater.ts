import type { Pass, PassResult, Repeater } from '../../../lib/burn-in/second-looks/pass.js';
import type { Executor } from '../../lanes/executor.js';
import { Collector } from './collector.js';
import { feedLanes } from './feed-lanes.js';

/** Carries out the passes that follow a burn-in's first. No test gets a repeat index below `firstIndex`, or one twice. */
export function repeaterAfter(
  { plan, testbed }: Collector,
  first: Executor,
  firstIndex: number,
): Repeater & { nextIndex(): number } {
  let executor: Executor | undefined = first;
  let nextIndex = firstIndex;
  const renew = async (): Promise<void> => {
    if (!testbed.call.isStopping) executor = await testbed.setUpAgain();
  };

  const repeat = async (pass: Pass): Promise<PassResult> => {
    const { units, runs, isExact = false, isOnNewStage } = pass;
    const isCheck = runs !== undefined;
    const own = isCheck ? { ...plan, claim: { ...plan.claim, exact: isExact }, stress: undefined } : plan;
    const collector = new Collector(own, testbed, { runsOfEach: runs, firstIndex: nextIndex });
    if (isOnNewStage) await renew();
    collector.startRepeats({ units, ruledOut: 0 });
    while (executor && (await feedLanes(collector, executor, pass)) === 'stageIsOld') {
      await renew();
      collector.stage++;
    }
    collector.finish();
    nextIndex = collector.ledger.nextIndex;
    return collector.result;
  };
  return { repeat, hasWebServer: testbed.outages.hasServers, nextIndex: () => nextIndex };
}
