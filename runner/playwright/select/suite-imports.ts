import { readFileSync } from 'node:fs';
import type { FullConfig, TestCase } from '@playwright/test/reporter';
import { importResolver, type Resolve } from '../../../lib/changes/helpers/resolve.js';
import { importFollower } from '../../../lib/changes/imports.js';
import { isSourceFile } from '../../../lib/changes/syntax.js';
import { isFile } from '../../../lib/files/paths.js';
import { specFileOf } from '../describe.js';
import { singleTsconfigOf } from '../private/config.js';
import { importsOf } from '../private/loader.js';
import { isBefore } from '../private/modules.js';
import { placementOf } from '../private/suites.js';

const FIRST_WITH_IMPORT_GRAPH = 66;

/** What the specs of a loaded suite import, directly or not. Paths are absolute. */
export class SuiteImports {
  readonly resolve: Resolve;
  /** The specs, and all that they import. */
  readonly files: Set<string>;
  readonly #follow: (imports: string[]) => string[];

  /** `others` are files that may be imported too. */
  constructor(tests: TestCase[], config: FullConfig, others: string[] = []) {
    this.resolve = importResolver(singleTsconfigOf(config));
    const specs = [...new Set(tests.map(specFileOf))];
    // An older Playwright lists what an ES module imports only under the first spec to load it, which may be any spec.
    this.#follow = isBefore(FIRST_WITH_IMPORT_GRAPH)
      ? importFollower([...new Set([...others, ...specs.flatMap(importsOf)])], readSource, this.resolve)
      : (imports): string[] => imports;
    this.files = new Set(specs.flatMap((spec) => [spec, ...this.of(spec)]));
  }

  of(spec: string): string[] {
    return this.#follow(importsOf(spec));
  }

  ofTest(test: TestCase): string[] {
    return this.of(placementOf(test).file ?? specFileOf(test));
  }
}

export function readSource(file: string): string {
  return isSourceFile(file) && isFile(file) ? readFileSync(file, 'utf8') : '';
}
