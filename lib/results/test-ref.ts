import { digest } from '../text/digest.js';

/** Why `changed` or `affected` selected a test. */
export interface Reason {
  /** False for a test that is reached only through a file that it imports, or code that its pages run. */
  direct: boolean;
  reason: string;
}

/** One test in one project. */
export interface TestRef {
  /** Made from project, file and title path: the same on every machine, wherever the test moves within its file. */
  id: string;
  project: string;
  /** The spec file, relative to the config's folder, with forward slashes. */
  file: string;
  /** 0 when a function in another file declares the test and no `describe` in `file` holds it. */
  line: number;
  title: string;
  /** The titles of the enclosing `describe` blocks, then the test's own. */
  titlePath: string[];
  /** Under `changed`: why it was selected. */
  changed?: Reason;
  /** In a merge of several configs, platforms or groups: which this is from. */
  setting?: string;
}

/** `namesake` tells apart projects that share a name: 0 for the first of them. */
export function testId(project: string, file: string, titlePath: string[], namesake = 0): string {
  const identity = JSON.stringify([project, file, titlePath, ...(namesake > 0 ? [namesake] : [])]);
  return digest(identity);
}

/** Drops whatever a richer record adds. */
export function refOf({ id, project, file, line, title, titlePath, changed }: TestRef): TestRef {
  return { id, project, file, line, title, titlePath, ...(changed && { changed }) };
}
