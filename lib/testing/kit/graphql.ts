import type { APIRequestContext } from '@playwright/test';

/** Text, a parsed document, or a typed one from GraphQL Code Generator or gql.tada. */
export type GraphqlDocument<Data, Variables> = string | (object & { __apiType?: (variables: Variables) => Data });

export interface GraphqlProblem {
  message: string;
  path?: (string | number)[];
  extensions?: Record<string, unknown>;
}

export interface GraphqlReply<Data> {
  status: number;
  /** May be partial beside `errors`. */
  data: Data | null;
  /** Empty if there were none. */
  errors: GraphqlProblem[];
}

export interface GraphqlOptions {
  /** Relative to `baseURL`. Default: `/graphql`. */
  url?: string;
  /** Sent as a bearer token. */
  token?: string;
  headers?: Record<string, string>;
}

/** Variables may be left out only if the document requires none. */
type Rest<Variables> =
  Record<string, never> extends Variables
    ? [variables?: NoInfer<Variables>, options?: { operationName?: string }]
    : [variables: NoInfer<Variables>, options?: { operationName?: string }];

type Untyped = Record<string, unknown>;

/** A reply with `errors`, whatever its HTTP status. */
export class GraphqlError extends Error {
  override readonly name = 'GraphqlError';
  readonly reply: GraphqlReply<unknown>;

  constructor(reply: GraphqlReply<unknown>) {
    const lines = reply.errors.map(
      ({ message, path, extensions }) =>
        `${message}${path ? ` at ${path.join('.')}` : ''}${extensions?.code ? ` [${extensions.code}]` : ''}`,
    );
    super(`${lines.join('\n') || 'The reply has no data.'}\n(HTTP ${reply.status})`);
    this.reply = reply;
  }
}

/** Give it `request`, or a page or browser context to use their cookies. */
export function graphqlClient(
  source: APIRequestContext | { request: APIRequestContext },
  options: GraphqlOptions = {},
): GraphqlClient {
  return new GraphqlClient('request' in source ? source.request : source, options);
}

export class GraphqlClient {
  readonly #request: APIRequestContext;
  readonly #options: GraphqlOptions;

  constructor(request: APIRequestContext, options: GraphqlOptions) {
    this.#request = request;
    this.#options = options;
  }

  /**
   * The data of a query or mutation.
   * @throws {GraphqlError} If the reply has any error.
   */
  async query<Data = Untyped, Variables = Untyped>(
    document: GraphqlDocument<Data, Variables>,
    ...rest: Rest<Variables>
  ): Promise<Data> {
    const reply = await this.reply(document, ...rest);
    if (reply.errors.length > 0 || reply.data === null || reply.status >= 400) throw new GraphqlError(reply);
    return reply.data;
  }

  /** The whole reply, for asserting on expected errors and partial data. It throws only if the reply is not GraphQL. */
  async reply<Data = Untyped, Variables = Untyped>(
    document: GraphqlDocument<Data, Variables>,
    ...[variables, call]: Rest<Variables>
  ): Promise<GraphqlReply<Data>> {
    const { url = '/graphql', token, headers } = this.#options;
    const response = await this.#request.post(url, {
      data: { query: await textOf(document), variables, operationName: call?.operationName },
      headers: {
        accept: 'application/graphql-response+json, application/json',
        ...(token && { authorization: `Bearer ${token}` }),
        ...headers,
      },
    });
    const status = response.status();
    const body: { data?: Data; errors?: GraphqlProblem[] } | null | undefined = await response
      .json()
      .catch(() => undefined);
    if (body?.data !== undefined || Array.isArray(body?.errors))
      return { status, data: body.data ?? null, errors: body.errors ?? [] };
    const start = (await response.text()).trim().slice(0, 300) || '(nothing)';
    throw new Error(
      `${url} answered HTTP ${status} with something that is not ${body === undefined ? 'JSON' : 'a GraphQL reply'}:\n${start}`,
    );
  }

  /** A client that sends this bearer token. */
  withToken(token: string): GraphqlClient {
    return new GraphqlClient(this.#request, { ...this.#options, token });
  }

  /** Runs a login mutation, and gives a client that sends the token from its data. */
  async login<Data = Untyped, Variables = Untyped>(
    document: GraphqlDocument<Data, Variables>,
    tokenOf: (data: Data) => unknown,
    ...rest: Rest<Variables>
  ): Promise<GraphqlClient> {
    const token = tokenOf(await this.query(document, ...rest));
    if (typeof token !== 'string' || !token)
      throw new Error(
        'The login mutation gave no token. Check the credentials, and the function that picks the token.',
      );
    return this.withToken(token);
  }
}

async function textOf(document: string | object): Promise<string> {
  if (!isParsed(document)) return String(document);
  // Whoever has a parsed document has the `graphql` package.
  return (await import('graphql')).print(document);
}

function isParsed(document: string | object): document is import('graphql').DocumentNode {
  return typeof document === 'object' && 'definitions' in document;
}
