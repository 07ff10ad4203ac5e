// What the platform promises of each API that Kiln wraps. A page reports what it saw, and no delay may change that.
import { expect, type Page, test } from '@playwright/test';

const SERVICE_WORKER = `
oninstall = () => skipWaiting();
onactivate = (event) => event.waitUntil(clients.claim());
onmessage = ({ source }) => [1, 2, 3].forEach((n) => source.postMessage(n));
onfetch = (event) => {
  if (event.request.url.endsWith('/echo')) event.respondWith(event.request.text().then((text) => new Response(text, { status: 201 })));
  if (event.request.url.endsWith('/down')) event.respondWith(Response.error());
};`;

function promises(
  title: string,
  expected: unknown,
  see: () => unknown,
  prepare?: (page: Page) => Promise<unknown>,
): void {
  test(title, async ({ page }) => {
    await page.goto(`/?text=${encodeURIComponent('<body><p style="height: 300vh">Text</p>')}`);
    await prepare?.(page);
    expect(await page.evaluate(see)).toEqual(expected);
  });
}

function withServiceWorker(page: Page): Promise<unknown> {
  return page.evaluate(async (script) => {
    const claimed = new Promise((done) => navigator.serviceWorker.addEventListener('controllerchange', done));
    await navigator.serviceWorker.register(`/sw.js?text=${encodeURIComponent(script)}`);
    await claimed;
  }, SERVICE_WORKER);
}

promises('timers keep their order and arguments, with microtasks between', ['a', 'micro', 'b', 'c'], async () => {
  const seen: string[] = [];
  setTimeout(() => [seen.push('a'), queueMicrotask(() => seen.push('micro'))]);
  setTimeout((text: string) => seen.push(text), 0, 'b');
  clearTimeout(setTimeout(() => seen.push('cleared')));
  await new Promise((done) => setTimeout(() => done(seen.push('c')), 20));
  return seen;
});

promises('an interval stops at once, and a timer can clear one that is due', 2, async () => {
  let count = 0;
  const id = setInterval(() => ++count === 2 && clearInterval(id), 5);
  setTimeout(() => clearTimeout(due));
  const due = setTimeout(() => count++);
  while (count < 2) await new Promise((done) => setTimeout(done, 20));
  await new Promise((done) => setTimeout(done, 20));
  return count;
});

promises('idle callbacks have a deadline, and can be cancelled', [true], async () => {
  const seen: boolean[] = [];
  cancelIdleCallback(requestIdleCallback(() => seen.push(false), { timeout: 10 }));
  await new Promise((done) =>
    requestIdleCallback((left) => done(seen.push(left.timeRemaining() <= 50)), { timeout: 20 }),
  );
  return seen;
});

promises('the callbacks of a frame share its time, and the next frame has a later one', [true, true, 3], async () => {
  const times: number[] = [];
  requestAnimationFrame((time) => [times.push(time), cancelAnimationFrame(cancelled)]);
  const cancelled = requestAnimationFrame((time) => times.push(time));
  await new Promise((done) =>
    requestAnimationFrame((time) => [times.push(time), requestAnimationFrame((next) => done(times.push(next)))]),
  );
  const [first = 0, second = 0, third = 0] = times;
  return [first === second, third > second, times.length];
});

promises('an animation obeys its methods', ['finished', -1, 'paused', 'AbortError', 2, 'finished'], async () => {
  const start = (): Animation => document.body.animate({ opacity: 0 }, 600_000);
  const [ended, turned, paused, cancelled, quick] = [start(), start(), start(), start(), start()];
  await new Promise(requestAnimationFrame);
  ended.finish();
  turned.reverse();
  paused.pause();
  const failure = cancelled.finished.catch((error: Error) => error.name);
  cancelled.cancel();
  quick.playbackRate = 2;
  const short = await document.body.animate({ color: 'red' }, 20).finished;
  await Promise.all([turned.ready, paused.ready]);
  return [ended.playState, turned.playbackRate, paused.playState, await failure, quick.playbackRate, short.playState];
});

promises('a transition runs, starts and ends, at its last value', ['run', 'start', 'end', '0'], async () => {
  const { body } = document;
  const seen: string[] = [];
  body.style.transition = 'opacity 30ms';
  for (const step of ['run', 'start', 'end']) body.addEventListener(`transition${step}`, () => seen.push(step));
  body.getBoundingClientRect();
  body.style.opacity = '0';
  await new Promise((done) => body.addEventListener('transitionend', done));
  return [...seen, getComputedStyle(body).opacity];
});

promises('observers get their entries, and none after they let go', [true, true, true, true], async () => {
  const seen: boolean[] = [];
  for (const Observer of [ResizeObserver, IntersectionObserver]) {
    const gone = new Observer(() => seen.push(false));
    gone.observe(document.body);
    gone.disconnect();
    await new Promise((done) => {
      const own = new Observer((entries: { target: Element }[], observer: unknown) =>
        done(seen.push(entries[0]?.target === document.body, observer === own && own instanceof Observer)),
      );
      own.observe(document.body);
    });
  }
  return seen;
});

promises('autofocus comes once, and a scroll ends after it has begun', ['focus', 'scroll', 'scrollend'], async () => {
  const seen: string[] = [];
  const hear = (type: string): Promise<unknown> =>
    new Promise((done) => addEventListener(type, () => done(seen.push(type)), true));
  const focused = hear('focus');
  document.body.insertAdjacentHTML('afterbegin', '<input autofocus>');
  await focused;
  const scrolled = Promise.all([hear('scroll'), hear('scrollend')]);
  scrollTo(0, 100);
  await scrolled;
  return seen;
});

promises('workers, ports and channels keep order, and are silent once closed', Array(4).fill([1, 2]), () => {
  const url = (code: string): string => URL.createObjectURL(new Blob([code]));
  const sendAll = '[1, 2, 3].forEach((n) => port.postMessage(n))';
  const firstTwo = (source: EventTarget, end: () => void): Promise<unknown[]> =>
    new Promise((done) => {
      const seen: unknown[] = [];
      source.addEventListener('message', (event) => {
        if (seen.push(Reflect.get(event, 'data')) !== 2) return;
        end();
        setTimeout(done, 50, seen);
      });
    });
  const worker = new Worker(url(`const port = self; ${sendAll}`));
  const shared = new SharedWorker(url(`onconnect = ({ ports: [port] }) => ${sendAll.replace(', 3', '')}`));
  const { port1, port2 } = new MessageChannel();
  new Worker(url(`onmessage = ({ ports: [port] }) => ${sendAll.replace(', 3', '')}`)).postMessage(0, [port2]);
  const channel = new BroadcastChannel('news');
  new Worker(url(`const port = new BroadcastChannel('news'); ${sendAll}`));
  for (const port of [shared.port, port1]) port.start();
  return Promise.all([
    firstTwo(worker, () => worker.terminate()),
    firstTwo(shared.port, () => shared.port.close()),
    firstTwo(port1, () => port1.close()),
    firstTwo(channel, () => channel.close()),
  ]);
});

promises('a socket is open while it has messages', ['open 1', 'a 1', 'b 1', 'closing 2', 'close 3'], async () => {
  const socket = new WebSocket(`ws://${location.host}`);
  const seen: string[] = [];
  const note = (what: string): number => seen.push(`${what} ${socket.readyState}`);
  socket.onopen = (): unknown => [note('open'), socket.send('a'), socket.send('b')];
  socket.onmessage = ({ data }): unknown => note(data) === 3 && [socket.close(), note('closing')];
  await new Promise((done) => socket.addEventListener('close', () => done(note('close'))));
  return seen;
});

promises('a stream is open while it has events, and silent once closed', ['a 1', 'b 1'], async () => {
  const stream = new EventSource('/stream?text=a,b,c');
  const seen: string[] = [];
  await new Promise((done) =>
    stream.addEventListener(
      'tick',
      ({ data }) => seen.push(`${data} ${stream.readyState}`) === 2 && done(stream.close()),
    ),
  );
  await new Promise((done) => setTimeout(done, 50));
  return seen;
});

promises('a message from a frame has its source and origin', [true, true, 'hello'], async () => {
  const frame = Object.assign(document.createElement('iframe'), {
    srcdoc: '<script>parent.postMessage("hello", "*")</script>',
  });
  document.body.append(frame);
  const event = await new Promise<MessageEvent>((done) => addEventListener('message', done));
  return [event.source === frame.contentWindow, event.origin === location.origin, event.data];
});

promises('events of a later task keep their details', ['#a', 'open', 'value', 'Text'], async () => {
  const next = (target: EventTarget, type: string, field: string): Promise<unknown> =>
    new Promise((done) => target.addEventListener(type, (event) => done(Reflect.get(event, field))));
  document.body.insertAdjacentHTML('beforeend', '<details></details><iframe></iframe>');
  const details = document.querySelector('details') ?? document.body;
  const events = [
    next(window, 'hashchange', 'newURL'),
    next(details, 'toggle', 'newState'),
    next(window, 'storage', 'newValue'),
  ];
  const selected = next(document, 'selectionchange', 'type');
  location.hash = 'a';
  details.setAttribute('open', '');
  frames[0]?.localStorage.setItem('key', 'value');
  getSelection()?.selectAllChildren(document.querySelector('p') ?? details);
  const [url, ...rest] = await Promise.all(events);
  await selected;
  return [new URL(String(url)).hash, ...rest, String(getSelection())];
});

promises('only a rejection that nobody handles is reported, and once', ['lost'], async () => {
  const seen: unknown[] = [];
  void Promise.reject('caught').catch(() => {});
  void Promise.reject('lost');
  await new Promise((done) => addEventListener('unhandledrejection', ({ reason }) => done(seen.push(reason))));
  await new Promise((done) => setTimeout(done, 50));
  return seen;
});

promises(
  "a service worker's messages keep their order",
  [1, 2, 3],
  async () => {
    const seen: unknown[] = [];
    navigator.serviceWorker.controller?.postMessage(0);
    await new Promise((done) =>
      navigator.serviceWorker.addEventListener('message', ({ data }) => seen.push(data) === 3 && done(0)),
    );
    return seen;
  },
  withServiceWorker,
);

promises(
  'a fetch that a service worker answers has the body of its call, and can fail or be aborted',
  [201, 'a=1', 'TypeError', 'AbortError'],
  async () => {
    const body = new URLSearchParams('a=1');
    const answer = fetch('/echo', { method: 'POST', body });
    body.set('a', '2');
    const controller = new AbortController();
    const failures = [fetch('/down'), fetch('/echo', controller)].map((each) => each.catch(({ name }) => name));
    controller.abort();
    return [(await answer).status, await (await answer).text(), ...(await Promise.all(failures))];
  },
  withServiceWorker,
);

promises(
  'so has an XMLHttpRequest',
  ['loadstart', 'sent', 'load 201 a=1', 'loadstart', 'sent', 'abort 0 '],
  async () => {
    const seen: string[] = [];
    for (const aborts of [false, true]) {
      const [request, body] = [new XMLHttpRequest(), new URLSearchParams('a=1')];
      const ended = new Promise((done) => request.addEventListener('loadend', done));
      request.onloadstart = (): unknown => seen.push('loadstart');
      for (const type of ['load', 'abort'])
        request.addEventListener(type, () => seen.push(`${type} ${request.status} ${request.responseText}`));
      request.open('POST', '/echo');
      request.send(body);
      body.set('a', '2');
      seen.push('sent');
      if (aborts) request.abort();
      await ended;
    }
    return seen;
  },
  withServiceWorker,
);
