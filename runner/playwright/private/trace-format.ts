// What a diagnosis needs from the lines of a trace. One of another shape is passed over.
import { stripVTControlCharacters } from 'node:util';
import * as v from 'valibot';
import type { Reported } from '../../../lib/experiments/reported.js';
import type { TestError } from '../../../lib/results/attempt.js';
import { RequestNames } from '../../../lib/stress/request-names.js';

/** A request that was never answered would have taken at least this much longer. */
const BEYOND_THE_END_MS = 1000;

const context = v.object({ type: v.literal('context-options'), wallTime: v.number(), title: v.optional(v.string()) });
const failure = v.object({
  type: v.literal('error'),
  message: v.string(),
  stack: v.optional(v.array(v.object({ file: v.string(), line: v.number(), column: v.number() })), []),
});
const stepEnd = v.object({ type: v.literal('after'), endTime: v.number() });
const request = v.object({
  type: v.literal('resource-snapshot'),
  snapshot: v.object({
    time: v.number(),
    _monotonicTime: v.number(),
    request: v.object({ method: v.string(), url: v.string() }),
    response: v.object({ status: v.number(), _failureText: v.optional(v.string()) }),
    timings: v.object({ wait: v.number() }),
  }),
});

export interface TracedAttempt extends Pick<Reported, 'requests'> {
  /** `file:line › describe › title`, with the file from the test folder. Only a test that had a context has one. */
  title?: string;
  startedAtMs: number;
  /** Their files are absolute, on the machine that ran the test. */
  errors: TestError[];
}

/** `texts` are those of the archive's `.trace` and `.network` files. */
export function attemptInTrace(texts: string[]): TracedAttempt {
  const events = texts.flatMap((text) => text.split('\n')).flatMap(eventOf);
  const all = <Schema extends v.GenericSchema>(schema: Schema): v.InferOutput<Schema>[] =>
    events.flatMap((event) => {
      const parsed = v.safeParse(schema, event);
      return parsed.success ? [parsed.output] : [];
    });
  const endMs = all(stepEnd).reduce((last, { endTime }) => Math.max(last, endTime), 0);
  const names = new RequestNames();
  const requests = all(request)
    .map(({ snapshot }) => snapshot)
    .sort((a, b) => a._monotonicTime - b._monotonicTime)
    .map(({ time, _monotonicTime: atMs, request: { method, url }, response, timings }) => ({
      name: names.add(method, url).name,
      ms:
        response.status < 0 && !response._failureText ? endMs - atMs + BEYOND_THE_END_MS : Math.max(time, timings.wait),
    }));
  return {
    title: all(context).find(({ title }) => title)?.title,
    startedAtMs: Math.min(...all(context).map(({ wallTime }) => wallTime)),
    errors: all(failure).map(({ message, stack }) => ({
      message: stripVTControlCharacters(message),
      location: stack.find(({ file }) => !/node_modules|<anonymous>|^https?:/.test(file)),
    })),
    requests,
  };
}

/** Most of a trace is pictures of the page, which need no parsing. */
function eventOf(line: string): unknown[] {
  try {
    return /^\{"type":"(frame-snapshot|screencast-frame)"/.test(line) ? [] : [JSON.parse(line)];
  } catch {
    return [];
  }
}
