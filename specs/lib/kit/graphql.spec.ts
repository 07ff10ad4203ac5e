import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { request } from '@playwright/test';
import { buildSchema, GraphQLError, graphql, parse } from 'graphql';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { graphqlClient } from '../../../lib/testing/kit/graphql.js';

const schema = buildSchema(
  'type Query { echo(text: String!): String, me: String, secret: String } type Mutation { signIn: String }',
);
const server = createServer(async (incoming, response) => {
  if (incoming.url !== '/graphql') return void response.writeHead(502).end('<h1>Bad gateway</h1>');
  const { query, variables, operationName } = await json(incoming);
  const rootValue = {
    echo: ({ text }) => text,
    me: incoming.headers.authorization ?? incoming.headers.cookie,
    secret: () => new GraphQLError('Not yours', { extensions: { code: 'FORBIDDEN' } }),
    signIn: () => response.setHeader('set-cookie', 'id=7') && 'abc',
  };
  response.end(
    JSON.stringify(await graphql({ schema, source: query, variableValues: variables, operationName, rootValue })),
  );
});
let context;
beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  context = await request.newContext({ baseURL: `http://127.0.0.1:${server.address().port}` });
});
afterAll(async () => {
  await context.dispose();
  server.close();
});

test('variables, an operation name and a parsed document', async () => {
  const document = parse('query Other { me } query Echo($text: String!) { echo(text: $text) }');
  expect(await graphqlClient(context).query(document, { text: 'hi' }, { operationName: 'Echo' })).toEqual({
    echo: 'hi',
  });
});

test('a login mutation gives a token, and a page gives its cookies', async () => {
  const signedIn = await graphqlClient(context).login('mutation { signIn }', (data) => data.signIn);
  expect(await signedIn.query('{ me }')).toEqual({ me: 'Bearer abc' });
  expect(await graphqlClient({ request: context }).query('{ me }')).toEqual({ me: 'id=7' });
});

test('HTTP 200 with errors throws, unless the whole reply is asked for', async () => {
  const query = '{ echo(text: "a") secret }';
  await expect(graphqlClient(context).query(query)).rejects.toThrow('Not yours at secret [FORBIDDEN]\n(HTTP 200)');
  expect(await graphqlClient(context).reply(query)).toMatchObject({
    data: { echo: 'a', secret: null },
    errors: [{ path: ['secret'] }],
  });
});

test('a reply that is not JSON says so', async () => {
  await expect(graphqlClient(context, { url: '/old' }).reply('{ me }')).rejects.toThrow(
    'HTTP 502 with something that is not JSON:\n<h1>Bad gateway',
  );
});
