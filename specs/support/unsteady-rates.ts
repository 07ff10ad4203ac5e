/** Failure rates that take no notice of what is done to a test. Each makes, from a seeded generator, the rate of each run. */
export const UNSTEADY_RATES = {
  'a steady rate': () => () => 0.3,
  'a rate that rises a point a run': () => (run) => run / 100,
  'a rate that rises quickly': () => (run) => Math.min(0.9, run / 40),
  'a rate that jumps': (random) => {
    const at = 2 + random() * 20;
    return (run) => (run > at ? 0.8 : 0);
  },
  bursts: (random) => {
    let isBad = false;
    return () => {
      if (random() < 0.2) isBad = !isBad;
      return isBad ? 0.95 : 0;
    };
  },
};
