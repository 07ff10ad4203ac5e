// A project whose `public/` folder is served as it is, by the config's own webServer.
import getPort from 'get-port';
import { config, makeProject } from './project.js';

export async function servedApp(files: Record<string, string>, { folder = 'public', settings = '' } = {}) {
  const port = await getPort();
  return makeProject({
    'playwright.config.ts': config(`
      webServer: { command: 'node server.cjs', port: ${port} },
      use: { baseURL: 'http://127.0.0.1:${port}', launchOptions: { args: ['--site-per-process'] } },
      ${settings}`),
    'server.cjs': `
      const types = { js: 'text/javascript', html: 'text/html' };
      require('http').createServer(({ url }, response) => {
        const name = url === '/' ? '/index.html' : url.split('?')[0];
        require('fs').readFile(__dirname + '/${folder}' + name, (error, body) =>
          response.writeHead(error ? 404 : 200, { 'content-type': types[name.split('.').pop()] ?? 'text/plain' }).end(body));
      }).listen(${port}, '127.0.0.1');`,
    ...files,
  });
}

/** By the name of each function in the project's coverage record, the titles of the tests that ran it. */
export function runnersIn(project) {
  const { testsIn, unpackSet } = require('../../dist/lib/coverage/test-sets.js');
  const { tests, files, sets } = JSON.parse(project.read('.kiln/coverage.json')).record;
  const titles = (set) => testsIn(unpackSet(sets[set])).map((at) => tests[at].titlePath.at(-1));
  return Object.fromEntries(
    files.flatMap(({ file, functions }) => functions.map(([name, , set]) => [name || file, titles(set).sort()])),
  );
}
