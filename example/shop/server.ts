import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { graphql } from 'graphql';
import { resolvers, schema, type Visitor } from './api.js';

async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
  if (!request.url?.startsWith('/graphql')) {
    const [name, type] = request.url === '/app.js' ? ['app.js', 'text/javascript'] : ['index.html', 'text/html'];
    response
      .setHeader('content-type', `${type}; charset=utf-8`)
      .end(await readFile(path.join(__dirname, 'public', name)));
    return;
  }
  const { query, variables }: { query: string; variables?: Record<string, unknown> } = JSON.parse(await text(request));
  const visitor: Visitor = {
    token: /(?:Bearer |session=)([\w-]+)/.exec(request.headers.authorization ?? request.headers.cookie ?? '')?.[1],
    remember: (token) => response.setHeader('set-cookie', `session=${token}; Path=/; HttpOnly`),
  };
  const result = await graphql({
    schema,
    source: query,
    variableValues: variables,
    rootValue: resolvers,
    contextValue: visitor,
  });
  response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
}

const server = createServer((request, response) => {
  respond(request, response).catch(() => response.writeHead(400).end());
}).listen(0, '127.0.0.1', () => {
  const address = server.address();
  if (typeof address === 'object') console.log(`The shop is open at http://127.0.0.1:${address?.port}`);
});
