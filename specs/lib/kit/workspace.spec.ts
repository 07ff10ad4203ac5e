import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { connect } from 'node:net';
import path from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { startCommand } from '../../../lib/testing/kit/command.js';
import { applyEdits } from '../../../lib/testing/kit/edit.js';
import { errorsOf, makeFolder, makeProject, root } from '../../support/project.js';

const node = (script, options = {}) => startCommand(execa, [process.execPath, '-e', script], options);

test('a Vite dev server started through npm shows an edit in the browser, and a failed test leaves no process or port', async () => {
  const project = makeProject({
    'app/package.json': JSON.stringify({ scripts: { dev: 'node dev.mjs' } }),
    'app/dev.mjs': `
      import { createServer } from 'vite';
      import { note } from '../../../probe.cjs';
      note('pids', process.pid);
      note('pids', process.ppid);
      (await (await createServer({ server: { host: '127.0.0.1', port: Number(process.env.PORT) } })).listen()).printUrls();`,
    'app/index.html': '<h1></h1><script type="module" src="/title.js"></script>',
    'a.spec.ts': `
      import { expect, freePort, test } from 'playwright-kiln/test';
      test.use({ template: 'app', files: { 'title.js': 'document.querySelector("h1").textContent = "Before";' } });
      test('passes', ({ cwd }) => note('passed', cwd));
      test('edits', async ({ $, edit, page }) => {
        test.setTimeout(120_000);
        const port = await freePort();
        note('port', port);
        const [url] = await $('npm run dev', { env: { PORT: String(port) } }).waitFor(/http:\\S+\\//, { timeout: 60_000 });
        const connected = page.waitForEvent('console', (message) => message.text().includes('connected'));
        await page.goto(url);
        await expect(page.getByRole('heading')).toHaveText('Before', { timeout: 30_000 });
        await connected;
        await edit({ 'title.js': (old) => old.replace('Before', 'After') });
        await expect(page.getByRole('heading')).toHaveText('After', { timeout: 30_000 });
        throw new Error('on purpose');
      });`,
  });
  symlinkSync(path.join(root, 'node_modules/vite'), path.join(project.cwd, 'node_modules/vite'), 'junction');
  const result = await project.run();
  expect(errorsOf(result)).toEqual({ passes: '', edits: 'Error: on purpose' });
  await project.expectNoProcess();
  const refusal = await new Promise((resolve) =>
    connect(project.notes('port')[0], '127.0.0.1', resolve).on('error', resolve),
  );
  expect(refusal).toMatchObject({ code: 'ECONNREFUSED' });

  const attachments = Object.fromEntries(result.tests[1].attempts[0].attachments.map((each) => [each.name, each]));
  expect(
    readFileSync(path.join(readFileSync(attachments.workspace.path, 'utf8').trim(), 'title.js'), 'utf8'),
  ).toContain('After');
  expect(atob(attachments.commands.body)).toContain('$ npm run dev');
  expect([existsSync(project.notes('passed')[0]), readdirSync(path.join(project.cwd, '.kiln/workspaces'))]).toEqual([
    false,
    [],
  ]);
});

test('an awaited command gives its output, or throws with it', async () => {
  const echo = `"${process.execPath}" -p "process.argv.slice(1).join()" -- --name="a b" '$HOME && c'`;
  expect(await startCommand(execa, echo, {})).toMatchObject({ exitCode: 0, stdout: '--name=a b,$HOME && c\n' });
  await expect(node('console.error("no config"); process.exit(3)')).rejects.toThrow(
    /exited with code 3. It printed:\nno config/,
  );
  expect((await node('process.exit(3)', { reject: false })).exitCode).toBe(3);
  await expect(startCommand(execa, 'no-such-program', {})).rejects.toThrow(/no-such-program/);
  expect(() => startCommand(execa, 'npm ci && npm test', {})).toThrow('runs no shell');
});

test('waitFor sees text that came earlier, in pieces or in colour, and says what was printed if it never comes', async () => {
  const command = node(
    `process.stdout.write('rea'); process.stdin.on('data', () => console.log('\\x1b[1mdy\\x1b[0m on 7, ready'));`,
  );
  await command.waitFor('rea');
  command.stdin.write('go');
  expect((await command.waitFor(/ready on (\d)/))[1]).toBe('7');
  await command.waitFor('ready', { times: 2 });
  await expect(command.waitFor('never', { timeout: 1 })).rejects.toThrow(
    /did not print "never" within 1 ms. It printed:\nready on 7/,
  );
  command.stdin.end();
  await expect(command.waitFor('never')).rejects.toThrow('exited with code 0 before it printed "never"');
});

test('stop ends a grandchild that ignores SIGTERM and has left the process group', async () => {
  const project = makeProject({
    'child.cjs': `process.on('SIGTERM', () => {}); require('./probe.cjs').hang(); console.log('up');`,
  });
  const command = node(
    `require('child_process').spawn(process.execPath, ['child.cjs'], { detached: true, stdio: 'inherit' })`,
    { cwd: project.cwd },
  );
  await command.waitFor('up');
  await command.stop();
  await project.expectNoProcess();
});

test('edit refuses to leave the workspace, by path or by link, and then writes nothing', async () => {
  const [cwd, outside] = [makeFolder(), makeFolder()];
  symlinkSync(outside, path.join(cwd, 'link'), 'junction');
  for (const name of ['../x', '..\\x', path.join(outside, 'x'), 'link/new/x']) {
    await expect(applyEdits(cwd, { first: '', [name]: '' })).rejects.toThrow('outside the workspace');
  }
  await expect(applyEdits(cwd, { missing: (old) => old })).rejects.toThrow('no such file');
  await applyEdits(cwd, { '..dots/a': '' });
  expect([readdirSync(cwd).sort(), readdirSync(outside)]).toEqual([['..dots', 'link'], []]);
});
