// Sets of a record's tests, as bits by their indexes. Most functions share theirs with others, so each is stored once.
import { deflateRawSync, inflateRawSync } from 'node:zlib';

export type TestSet = Uint8Array;

export function emptySet(tests: number): TestSet {
  return new Uint8Array(Math.ceil(tests / 8));
}

export function addTest(set: TestSet, index: number): void {
  set[index >> 3] = (set[index >> 3] ?? 0) | (1 << (index & 7));
}

export function addAll(set: TestSet, other: TestSet): void {
  for (let at = 0; at < other.length; at++) set[at] = (set[at] ?? 0) | (other[at] ?? 0);
}

export function testsIn(set: TestSet): number[] {
  const indexes: number[] = [];
  for (let at = 0; at < set.length; at++)
    for (let bits = set[at] ?? 0; bits > 0; bits &= bits - 1) indexes.push(at * 8 + 31 - Math.clz32(bits & -bits));
  return indexes;
}

/** Gives each set a number, the same for equal ones. `packed` has them as a record does. */
export class SetTable {
  readonly packed: string[] = [];
  readonly #numbers = new Map<string, number>();

  numberOf(set: TestSet): number {
    const key = Buffer.from(set).toString('latin1');
    const number = this.#numbers.get(key) ?? this.packed.push(deflateRawSync(set).toString('base64')) - 1;
    this.#numbers.set(key, number);
    return number;
  }
}

export function unpackSet(packed: string | undefined): TestSet {
  // zlib's default would take 16 KB for each.
  return packed === undefined ? emptySet(0) : inflateRawSync(Buffer.from(packed, 'base64'), { chunkSize: 2048 });
}
