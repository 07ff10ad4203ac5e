// Divides work among shards. Every shard runs this on the same input, so it has no clock, no randomness and no locale.

/** A cost that a shard pays once, however many of its items need it. */
export type SharedCost = [key: string, ms: number];

/** Tests that have to stay together. */
export interface Item {
  key: string;
  ms: number;
  /** Widest first: setup projects and worker fixtures, then the file's `beforeAll`. */
  shared: SharedCost[];
}

export interface Plan {
  /** For each item, in the order given, its shard from 0. */
  shardOf: number[];
  /** For each shard, its work in milliseconds. */
  loads: number[];
}

/** Beyond this there are enough small items to level the shards without it. */
const MOST_ITEMS_TO_REFINE = 400;

/**
 * Longest first, each to the shard where it ends soonest. That would spread a costly `beforeAll` over every shard, so it
 * is also tried with the items that share a cost bundled, and the best plan wins.
 */
export function planShards(items: Item[], count: number): Plan {
  const sorted = items.toSorted((a, b) => (a.key < b.key ? -1 : 1));
  const costs = new Map(sorted.flatMap(({ shared }) => shared).filter(([, ms]) => ms > 0));
  const ideal =
    (sorted.reduce((total, { ms }) => total + ms, 0) + [...costs.values()].reduce((total, ms) => total + ms, 0)) /
    count;
  const bundlings = [sorted.map((item) => [item])];
  if (costs.size > 0)
    for (const pick of [-1, 0])
      bundlings.push(bundle(sorted, (item) => item.shared.filter(([key]) => costs.has(key)).at(pick)?.[0], ideal));
  const [best] = bundlings
    .map((bundles) => {
      const board = new Board(count, costs);
      board.fill(bundles);
      if (items.length <= MOST_ITEMS_TO_REFINE) board.refine(sorted);
      return board;
    })
    .sort((a, b) => a.slowest - b.slowest);
  return { shardOf: items.map((item) => best?.shardOf.get(item) ?? 0), loads: [...(best?.loads ?? [])] };
}

/** Items with one key go together, in bundles no larger than a shard should be. */
function bundle(items: Item[], keyOf: (item: Item) => string | undefined, limitMs: number): Item[][] {
  const open = new Map<string | undefined, { items: Item[]; ms: number }>();
  const bundles: Item[][] = [];
  for (const item of items) {
    const key = keyOf(item);
    let current = key === undefined ? undefined : open.get(key);
    if (!current || current.ms + item.ms > limitMs) {
      current = { items: [], ms: item.shared.reduce((total, [, ms]) => total + ms, 0) };
      open.set(key, current);
      bundles.push(current.items);
    }
    current.items.push(item);
    current.ms += item.ms;
  }
  return bundles;
}

class Board {
  readonly loads: Float64Array;
  readonly shardOf = new Map<Item, number>();
  /** For each shared cost, how many items on each shard need it. */
  readonly #costs: Map<string, { ms: number; users: Uint32Array }>;

  constructor(count: number, costs: Map<string, number>) {
    this.loads = new Float64Array(count);
    this.#costs = new Map([...costs].map(([key, ms]) => [key, { ms, users: new Uint32Array(count) }]));
  }

  get slowest(): number {
    return Math.max(...this.loads);
  }

  fill(bundles: Item[][]): void {
    const priced = bundles.map((items) => {
      const costs = [...new Set(items.flatMap(({ shared }) => shared.flatMap(([key]) => this.#costs.get(key) ?? [])))];
      return { items, costs, ms: [...items, ...costs].reduce((total, { ms }) => total + ms, 0) };
    });
    const ends = new Float64Array(this.loads.length);
    for (const { items, costs } of priced.sort((a, b) => b.ms - a.ms)) {
      ends.set(this.loads);
      for (const { ms, users } of costs)
        for (let shard = 0; shard < ends.length; shard++) if (!users[shard]) ends[shard] = (ends[shard] ?? 0) + ms;
      let best = 0;
      for (let shard = 1; shard < ends.length; shard++) if ((ends[shard] ?? 0) < (ends[best] ?? 0)) best = shard;
      for (const item of items) this.#move(item, best);
    }
  }

  /** Moves or swaps items off the slowest shard for as long as that helps. */
  refine(items: Item[]): void {
    for (let step = 0; step < items.length; step++) {
      const from = this.loads.indexOf(this.slowest);
      const others = items.filter((item) => this.shardOf.get(item) !== from);
      const helps = (item: Item): boolean =>
        [...this.loads.keys()].some((to) => to !== from && this.#tries(item, to)) ||
        others.some((other) => this.#tries(item, this.shardOf.get(other) ?? 0, other));
      if (!items.some((item) => this.shardOf.get(item) === from && helps(item))) return;
    }
  }

  /** Keeps the exchange if both shards end up at least a millisecond below what the slower was. */
  #tries(item: Item, to: number, other?: Item): boolean {
    const from = this.shardOf.get(item) ?? 0;
    const before = this.loads[from] ?? 0;
    const exchange = (a: number, b: number): void => {
      this.#move(item, a);
      if (other) this.#move(other, b);
    };
    exchange(to, from);
    const helps = Math.max(this.loads[from] ?? 0, this.loads[to] ?? 0) <= before - 1;
    if (!helps) exchange(from, to);
    return helps;
  }

  #move(item: Item, to: number): void {
    const from = this.shardOf.get(item);
    if (from !== undefined) this.#charge(item, from, -1);
    this.#charge(item, to, 1);
    this.shardOf.set(item, to);
  }

  #charge({ ms, shared }: Item, shard: number, sign: 1 | -1): void {
    let change = ms;
    for (const [key] of shared) {
      const cost = this.#costs.get(key);
      if (!cost) continue;
      const users = cost.users[shard] ?? 0;
      cost.users[shard] = users + sign;
      if (users === (sign > 0 ? 0 : 1)) change += cost.ms;
    }
    this.loads[shard] = (this.loads[shard] ?? 0) + sign * change;
  }
}
