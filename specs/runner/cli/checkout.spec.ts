import { expect, test } from 'vitest';
import { writeReport } from '../../../runner/commands/report/write-report.js';
import { makeProject } from '../../support/project.js';

test.each([
  'https://user:s3cret@example.com/acme/shop.git?token=s3cret',
  'ssh://git@example.com:22/group/acme/shop/',
  'git@example.com:acme/shop.git',
])('the page names its repository, branch and commit, and no more of %s', async (remote) => {
  const project = makeProject({});
  await project.git('init', '-b', 'fix/a&b');
  await project.git('remote', 'add', 'origin', remote);
  await project.git('commit', '--allow-empty', '-m', 'first');
  const { stdout: commit } = await project.git('rev-parse', 'HEAD');
  await writeReport({ cwd: project.cwd, html: 'page.html' });
  const page = project.read('page.html');
  expect(page).toContain(`>acme/shop · fix/a&#38;b · ${commit.slice(0, 10)} with uncommitted changes`);
  expect(page).not.toContain('s3cret');
});
