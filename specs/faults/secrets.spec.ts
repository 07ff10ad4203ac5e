// A secret in each place, every command with every report, and a search of all that Kiln wrote or printed.
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { filesIn } from '../support/files-in.js';
import { commitAll } from '../support/project.js';
import { servedApp } from '../support/served-app.js';

// The source has them reversed, since Kiln quotes source. None has a shape that would give it away.
const hidden = (name) => `[...'${[...`CANARY${name}7`].reverse().join('')}'].reverse().join('')`;
const env = { API_TOKEN: 'CANARYenvironment7', SHARE_KEY: 'CANARYpath7', GITHUB_ACTIONS: 'true' };

const SPEC = `
test('leaks', async ({ page, context, request, baseURL, extraHTTPHeaders }, info) => {
  const [cookie, query, typed] = [${['cookie', 'query', 'typed'].map(hidden)}];
  await context.addCookies([{ name: 'sid', value: cookie, url: baseURL }]);
  await page.goto('/index.html?page=2&token=' + query);
  await page.getByLabel('Password').fill(typed);
  const { API_TOKEN, SHARE_KEY, FROM_FILE } = process.env;
  const all = [page.url(), cookie, query, typed, API_TOKEN, SHARE_KEY, FROM_FILE, extraHTTPHeaders['x-api-key']].join(' ');
  console.log(all);
  await info.attach('log', { body: all });
  expect(all, all).toBe('');
});
test('races', async ({ page }) => {
  await page.goto('/');
  await page.evaluate((key) => void fetch('/share/' + key + '?token=' + key).then(() => (out.textContent = 'done')), process.env.SHARE_KEY);
  await page.waitForTimeout(200);
  expect(await page.textContent('p')).toBe('done');
});`;

const REPORTS = ['json-file', 'junit', 'markdown', 'html'];
const COMMANDS: [string, string[]][] = [
  ['run --coverage --shard=1/1 --shard-out=out/bundle', REPORTS],
  ['merge out/bundle', REPORTS],
  ['burn-in -g leaks --repeat-each=2', REPORTS],
  ['races -g races --accept', REPORTS],
  ['races -g leaks --budget=4s', REPORTS],
  ['diagnose -g leaks --budget=4s', REPORTS],
  ['diagnose --from=out/bundle --budget=3s', REPORTS],
  ['reproduce -g leaks', ['json-file']],
  ['fixtures -g leaks', ['json-file']],
  ['quarantine add leaks --reason=Leaks', ['json-file']],
  ['quarantine release --repeat-each=1', ['json-file']],
  ['quarantine sync', ['json-file']],
  ['list', ['json-file']],
  ['flaky', ['json-file']],
  ['timings', ['json-file']],
  ['report', ['html']],
];

test('no secret reaches a file that Kiln writes, or its annotations', async () => {
  const project = await servedApp({
    '.env': 'FROM_FILE=CANARYdotenv7\n',
    'public/index.html': '<label>Password <input type="password"></label><p id="out"></p>',
    'a.spec.ts': SPEC,
  });
  const plain = project.read('playwright.config.ts');
  const withHeader = plain.replace('use: {', `use: { extraHTTPHeaders: { 'x-api-key': ${hidden('header')} },`);
  project.write('playwright.config.ts', `process.loadEnvFile('.env');\n${withHeader}`);
  await commitAll(project.cwd);
  const before = filesIn(project.cwd);

  const printed = {};
  for (const [at, [command, reports]] of COMMANDS.entries()) {
    const flags = reports.map((flag) => `--${flag}=out/${at}.${flag}`);
    const summary = { GITHUB_STEP_SUMMARY: `${project.cwd}/${at}.summary` };
    const { stdout, stderr, exitCode } = await project.kiln([...command.split(' '), ...flags], {
      env: { ...env, ...summary },
    });
    expect(exitCode, `${command}: ${stdout}${stderr}`).not.toBe(2);
    for (const flag of reports) expect(project.has(`out/${at}.${flag}`), `${command} --${flag}`).toBe(true);
    // In `run`, the terminal is that of the config's own reporters.
    const isShared = /^(run|merge|fixtures)/.test(command);
    printed[command] = `${stdout}\n${stderr}`
      .split('\n')
      .filter((line) => !isShared || line.startsWith('::'))
      .join('\n');
  }

  const isPlaywrights = (name) => /^(test-results|playwright-report)\/|\.zip$/.test(name);
  const written = Object.entries(filesIn(project.cwd))
    .filter(([name]) => !(name in before) && !isPlaywrights(name))
    .map(([name, bytes]) => [name, String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes)]);
  const decoded = (text) => [text, ...Array.from(text.matchAll(/"body": ?"(.*?)"/g), ([, body]) => atob(body))].join();
  const leaks = [...written, ...Object.entries(printed)].flatMap(([name, text]) =>
    [...new Set(decoded(text).match(/CANARY\w*/g))].map((secret) => `${name}: ${secret}`),
  );
  expect(leaks).toEqual([]);
  expect(written.map(([name]) => name)).toEqual(
    expect.arrayContaining([
      'kiln.races.json',
      ...['history', 'stopped'].map((name) => expect.stringContaining(`.kiln/${name}/`)),
    ]),
  );
  expect(project.read('out/0.json-file')).toContain('?page=2&token=*** *** ***');
  expect(printed['merge out/bundle']).toContain('::error');
});
