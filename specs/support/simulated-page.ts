// One run of a test and its page, on a made-up clock. What is released when is decided by the product's own `HeldThings`.
import { HeldThings } from '../../lib/stress/schedule.js';
import { delayOf } from '../../lib/stress/stress.js';
import { familyOf } from '../../lib/stress/thing.js';

const TICK_MS = 10;
const STEP_MS = 100;
const TIMEOUT_MS = 5000;

/**
 * A step has a `name`, a `call`, the names of the things that it `needs`, and the `pauses` around it. A thing starts
 * `after` a step or another thing, or else at once, and takes `ms`. `order` has the names of both as they end.
 */
export function play({ steps: script, things, isRestless = false }, stress, holds = (_) => true) {
  const [steps, moments, order] = [[], [], []];
  const held = new HeldThings(stress?.condition === 'race' ? stress : {});
  const capOf = (thing) => (stress && holds(thing) ? delayOf(stress, 0, thing) : 0);
  let [now, underway, isLanding] = [0, [], false];

  const start = (cause) => {
    for (const thing of things.filter(({ after }) => after === cause))
      underway.push({ thing, dueAt: now + (thing.kind === 'request' ? 0 : (thing.ms ?? 0)) });
  };
  const release = (items, blockedAt = undefined) => {
    for (const item of items) Object.assign(item.moment, { lateMs: Math.max(1, now - item.moment.atMs), blockedAt });
    return items.length > 0;
  };
  const advance = () => {
    let isTimerWaiting = false;
    release(held.takeOvertaker(now - 1));
    const landed = new Set();
    for (const item of [...underway].filter(({ dueAt }) => dueAt <= now)) {
      const { kind, name, ms = 0 } = item.thing;
      if (!item.moment) {
        const detail = { request: 'fetch', timer: `${ms} ms` }[kind];
        item.moment = { kind, name, detail, atMs: now, lateMs: held.isOver || isLanding ? 0 : capOf(item.thing) };
        if (kind === 'timer') item.line = 'timers';
        moments.push(item.moment);
        if (item.moment.lateMs > 0) held.add(item);
      }
      const freeAt = item.moment.atMs + item.moment.lateMs;
      if (now >= freeAt) held.take([item]);
      const mustWait = now < freeAt + (kind === 'request' ? ms : 0) || (kind === 'timer' && isTimerWaiting);
      isTimerWaiting ||= mustWait && kind === 'timer';
      if (mustWait) continue;
      landed.add(item);
      if (kind === 'request') Object.assign(item.moment, { answeredMs: now, endMs: now });
      order.push(name);
      start(name);
      release(held.takeAfterAnswer(item.moment));
    }
    if (landed.size === 0) return;
    underway = underway.filter((item) => !landed.has(item));
    advance();
  };
  const nextEventMs = () =>
    underway.reduce((next, { thing, moment, dueAt }) => {
      const freeAt = moment ? moment.atMs + moment.lateMs : dueAt;
      const atMs = freeAt > now ? freeAt : freeAt + (thing.ms ?? 0);
      return atMs > now ? Math.min(next, atMs) : next;
    }, Infinity);
  const waitUntil = (isDone, limitMs) => {
    advance();
    for (const endMs = now + limitMs; now < endMs && !isDone(); advance()) now = Math.min(endMs, nextEventMs());
  };
  const isQuiet = () => underway.every((item) => held.all.includes(item) || item.dueAt > now + 500);
  const pause = (thing) => {
    const moment = { ...thing, atMs: now, lateMs: 0 };
    moments.push(moment);
    if (capOf(thing) === 0) return;
    waitUntil(() => stress.schedule && !isRestless && isQuiet(), capOf(thing));
    moment.lateMs = Math.max(1, now - moment.atMs);
  };

  start(undefined);
  advance();
  now += 1;
  for (const { name, call = 'locator.count', needs = [], pauses = ['beforeRead', 'afterAction'] } of script) {
    if (pauses.includes('beforeRead')) pause({ kind: 'beforeRead', name });
    const step = { name, call, atMs: now };
    steps.push(step);
    const isBlocked = () => !needs.every((each) => order.includes(each));
    while (isBlocked() && now < step.atMs + TIMEOUT_MS) {
      if (stress?.schedule && isQuiet()) release(held.takeForBlockedTest({ isLoading: false }), name);
      waitUntil(() => false, TICK_MS);
    }
    if (needs.length === 0) waitUntil(() => false, STEP_MS);
    Object.assign(step, { endMs: now });
    order.push(name);
    isLanding = release(held.takeAfterStep(step));
    if (isLanding) waitUntil(isQuiet, 500);
    isLanding = false;
    start(name);
    advance();
    if (pauses.includes('afterAction')) pause({ kind: 'afterAction', name });
    now += 1;
  }
  return { steps, moments, order };
}

/** A test that only reads, on a page that is never quiet, and whose things all start at once. */
export function sceneOf(things, requestMs = 0) {
  const gaps = things.filter(({ kind }) => familyOf(kind) === 'test');
  const pausesByStep = new Map(gaps.map(({ name }) => [name, []]));
  for (const { kind, name } of gaps) pausesByStep.get(name).push(kind);
  const ofPage = things.filter(({ kind }) => familyOf(kind) !== 'test');
  return {
    steps: [...pausesByStep].map(([name, pauses]) => ({ name, pauses })),
    things: ofPage.map((thing) => ({ ...thing, ms: thing.kind === 'request' ? requestMs : 0 })),
    isRestless: true,
  };
}
