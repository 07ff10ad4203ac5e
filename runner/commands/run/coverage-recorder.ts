import path from 'node:path';
import { Recording } from '../../../lib/coverage/recording.js';
import { addToRecord, COVERAGE_FILE, writeRecord } from '../../../lib/coverage/store.js';
import { projectFiles } from '../../../lib/files/project-files.js';
import { readTextNow } from '../../../lib/files/read-text.js';
import { messageOf } from '../../../lib/kiln-error.js';
import { dayOf } from '../../../lib/quarantine/list.js';
import { plural } from '../../../lib/results/words.js';
import type { Call } from '../../call/call.js';

const NOTHING_RECORDED =
  'No coverage was recorded. It takes a test that passes in a Chromium on this machine, so add such a project.';

export class CoverageRecorder {
  recording = new Recording(0);
  #tests = 0;

  begin(tests: number): void {
    this.recording = new Recording(tests);
    this.#tests = tests;
  }

  /** A shard that will be merged leaves its part in its bundle. */
  async save(call: Call, configDir: string, bundleFolder: string | undefined): Promise<void> {
    try {
      const read = (file: string): string | undefined => readTextNow(path.resolve(configDir, file));
      const { record, notices } = this.recording.finish(
        { files: await projectFiles(configDir), read },
        dayOf(new Date()),
      );
      for (const notice of notices) call.addNotice(notice);
      if (record.tests.length === 0) {
        if (this.#tests > 0 && !call.isStopping) call.addNotice(NOTHING_RECORDED);
      } else if (bundleFolder) await writeRecord(path.join(bundleFolder, COVERAGE_FILE), record);
      else {
        await addToRecord(configDir, [record]);
        const tests = plural(record.tests.filter(({ skipped }) => !skipped).length, 'test');
        call.addNotice(`The coverage of the ${tests} that passed in Chromium is in .kiln/${COVERAGE_FILE}.`);
      }
    } catch (error) {
      call.addError({ message: `The coverage could not be saved: ${messageOf(error)}` });
    }
  }
}
