// The runs of a confirmation, and when their result is looked at.

export interface Look {
  /**
   * The runs before this look, `E` for the experiment and `C` for the control. They take turns with no period, so that a
   * failure rate which drifts, jumps or comes in bursts meets both alike.
   */
  turns: string;
  /** The p-value above which the experiment is given up. */
  hopeless: number;
}

/** Each is significant if every `E` fails and no `C` does. They trade failures for runs of the control. */
const FIRST_TURNS = {
  fiveFailures: 'ECCECECCECCEC',
  fourFailures: 'CECCCECCECCCCEC',
  threeFailures: 'CCCECCCCCCECCCCECCCC',
};
const LATER_LOOKS = [
  { turns: 'ECEECCECECCEEC', hopeless: 0.15 },
  { turns: 'CEECECCEECCECEECCECEECCE', hopeless: 0.05 },
];
export const LOOK_COUNT = 1 + LATER_LOOKS.length;

/**
 * Settled before the first run, so that Fisher's test holds whichever it is. A failure that waits for a timeout costs as
 * much as many passes, and then fewer failures are the quicker proof.
 */
export function looksFor({ failsSlowly, sharesWorkers }: { failsSlowly: boolean; sharesWorkers: boolean }): Look[] {
  // An `E` in a worker of its own is that worker's first run. Against three of those, too few of the control's would be.
  const fewest = sharesWorkers ? FIRST_TURNS.threeFailures : FIRST_TURNS.fourFailures;
  return [{ turns: failsSlowly ? fewest : FIRST_TURNS.fiveFailures, hopeless: 0.3 }, ...LATER_LOOKS];
}
