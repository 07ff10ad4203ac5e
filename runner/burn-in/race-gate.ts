import type { Unit } from '../../lib/burn-in/plan.js';
import { relativePath } from '../../lib/files/paths.js';
import type { RecordedRace } from '../../lib/history/record.js';
import { isCondemned, joinVerdicts, type Searched, unitsToRepeat } from '../../lib/races/gate.js';
import { isInChange } from '../../lib/races/in-change.js';
import type { SearchPlan } from '../../lib/races/search.js';
import type { BurnInTest } from '../../lib/results/burn-in-result.js';
import type { ListedTest } from '../../lib/results/suite-result.js';
import { familyOf } from '../../lib/stress/suspect.js';
import type { BurnInOptions } from '../options/options.js';
import { marginOf } from '../options/rules.js';
import { invocationIn } from '../playwright/start/workspace.js';
import type { Crew } from '../pool/crew.js';
import { searchLanes } from '../races/search-lanes.js';
import { behaviourFlags } from './arguments.js';
import type { Artifacts } from './artifacts.js';
import type { Setting } from './stage.js';

/** The repeats have the indexes below this many times their number. */
const INDEX_ROOM = 20;

/** The search for races that comes before a burn-in's repeats: for every test, or for those with a race on record. */
export class RaceGate {
  /** All that were selected, of which the repeats may get fewer. */
  units: Unit[] | undefined;
  readonly #options: BurnInOptions;
  readonly #setting: Setting;
  readonly #onRecord: Map<string, RecordedRace[]>;
  #searched = new Map<string, Searched>();

  constructor(options: BurnInOptions, setting: Setting, onRecord = new Map<string, RecordedRace[]>()) {
    this.#options = options;
    this.#setting = setting;
    this.#onRecord = onRecord;
  }

  /** Whether any of these cannot be `stable` without a search. */
  isNeededFor(units: Unit[]): boolean {
    return units.some(({ tests }) => tests.some((test) => this.#planOf(test)));
  }

  /** Leaves the referee with what is still to be repeated. */
  async search(crew: Crew, units: Unit[], artifacts: Artifacts): Promise<void> {
    const { journal, referee, workspace, shard } = this.#setting;
    this.units = units;
    this.#searched = await searchLanes({
      ...{ crew, journal, artifacts, units, shard, outages: referee.outages, limits: referee.limits },
      planOf: (test) => this.#planOf(test),
      maxFailures: this.#options.maxFailures,
      firstIndex: INDEX_ROOM * referee.ledger.claim.runs,
      configDir: workspace.configDir,
      invocation: invocationIn(workspace, behaviourFlags(this.#options)),
    });
    if (referee.outages.found) this.#searched.clear();
    const condemned = [...this.#searched.values()].filter(({ test }) => isCondemned(test));
    referee.startRepeats(unitsToRepeat(units, this.#searched), condemned.length);
  }

  /** The verdicts of the repeats, with those of the search. */
  join(repeated: BurnInTest[]): BurnInTest[] {
    const byId = new Map(repeated.map((test) => [test.id, test]));
    const { confidence } = this.#setting.referee.ledger.claim;
    return (this.units?.flatMap(({ tests }) => tests) ?? repeated).flatMap(({ id }) => {
      const searched = this.#searched.get(id);
      return searched ? joinVerdicts(byId.get(id), searched, confidence) : (byId.get(id) ?? []);
    });
  }

  #planOf(test: ListedTest): SearchPlan | undefined {
    const { selection, workspace } = this.#setting;
    const recorded = this.#onRecord.get(test.id) ?? [];
    // A fix moves lines, so what is replayed is the family of a race, at no less than its delay.
    const recordedMs = Math.max(0, ...recorded.map(({ delayMs }) => delayMs));
    const marginMs = Math.max(marginOf(this.#options), recordedMs);
    const families = [...new Set(recorded.map(({ kind }) => familyOf(kind)))];
    if (!this.#options.races) return recorded.length > 0 ? { marginMs, families } : undefined;
    if (test.changed?.direct !== false) return { marginMs };
    const changed = (selection.changes?.files ?? []).map(({ file }) => relativePath(workspace.configDir, file));
    return { marginMs, excuses: (late, failedAt) => !isInChange(late, failedAt, changed) };
  }
}
