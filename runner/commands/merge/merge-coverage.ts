import path from 'node:path';
import { addToRecord, COVERAGE_FILE, readRecord } from '../../../lib/coverage/store.js';
import { messageOf } from '../../../lib/kiln-error.js';
import type { Bundle } from '../../../lib/shards/bundle.js';
import type { Call } from '../../call/call.js';

/** Adds what the shards recorded to the coverage record. Each test's entry stands by itself, so a missing shard costs only its own. */
export async function mergeCoverage(folders: Map<Bundle, string>, configDir: string, call: Call): Promise<void> {
  const oldestFirst = [...folders].sort(([a], [b]) => a.startedAt.localeCompare(b.startedAt));
  const files = oldestFirst.map(([, folder]) => path.join(folder, COVERAGE_FILE));
  const parts = await Promise.all(files.map(readRecord));
  for (const [at, part] of parts.entries()) {
    if (part === 'newer')
      call.addError({ message: `${files[at]} is from a newer Kiln. Merge with the version that the shards used.` });
    if (part === 'damaged') call.addError({ message: `${files[at]} is cut off or damaged. Run that shard again.` });
  }
  const records = parts.filter((part) => typeof part !== 'string');
  if (records.length === 0) return;
  await addToRecord(configDir, records).catch((error: unknown) =>
    call.addError({ message: `The coverage could not be saved: ${messageOf(error)}` }),
  );
}
