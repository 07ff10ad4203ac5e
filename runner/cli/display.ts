import type { Terminal } from '../../lib/output/terminal/terminal.js';
import type { KilnEvent, Progress } from '../../lib/results/events.js';
import { duration, plural, testName } from '../../lib/results/words.js';
import { oneLine } from '../../lib/text/escape.js';
import { isLive, terminalOf } from './terminal.js';

const REDRAW_MS = 250;
const PLAIN_LINE_EVERY_MS = 15_000;
const BAR_WIDTH = 24;

interface LiveArea {
  (text: string): void;
  clear(): void;
  done(): void;
}

/** What a person sees while a command runs: a line that is redrawn on a terminal, and a line now and then elsewhere. */
export class Display {
  readonly #stream: NodeJS.WriteStream;
  readonly #terminal: Terminal;
  readonly #live: LiveArea | undefined;
  readonly #timer: NodeJS.Timeout | undefined;
  readonly #startedAt = performance.now();
  readonly #named = new Set<string>();
  #progress: Progress | undefined;
  #activity = 'Setting up';
  readonly #mending = new Set<string>();
  #midLine = false;
  /** What is done to the tests, as the start of a sentence. */
  verb = 'Burning in';

  static async open(stream: NodeJS.WriteStream, { progress }: { progress: boolean }): Promise<Display> {
    // Hiding the cursor would install signal handlers of log-update's own.
    const live =
      progress && isLive(stream)
        ? (await import('log-update')).createLogUpdate(stream, { showCursor: true })
        : undefined;
    return new Display(stream, live, progress);
  }

  private constructor(stream: NodeJS.WriteStream, live: LiveArea | undefined, progress: boolean) {
    this.#stream = stream;
    this.#terminal = terminalOf(stream);
    this.#live = live;
    if (live) this.#timer = setInterval(() => this.#midLine || live(`${this.#bar()}${this.#status()}`), REDRAW_MS);
    else if (progress) this.#timer = setInterval(() => this.say(this.#status()), PLAIN_LINE_EVERY_MS);
  }

  show(event: KilnEvent): void {
    if (event.type === 'notice') this.say(this.#terminal.colors.dim(oneLine(event.message)));
    if (event.type === 'output' && event.text) this.#write(event.text);
    if (event.type === 'begin' && this.#timer)
      this.say(`${this.verb} ${plural(event.tests.length, 'test')} with ${plural(event.workers, 'worker')}.`);
    if (event.type === 'experiment') {
      // Only a burn-in has experiments after its progress.
      if (this.#progress) this.verb = 'Trying hard dates on';
      this.#progress = undefined;
      if (!this.#named.has(event.test.id)) this.say(`${this.verb} ${testName(event.test)}`);
      this.#named.add(event.test.id);
      this.#activity = oneLine(`Running it ${event.name}`);
    }
    if (event.type === 'repair') {
      if (!this.#mending.has(event.test.id)) this.say(`Mending ${testName(event.test)}`);
      this.#mending.add(event.test.id);
      this.#progress = undefined;
      this.#activity = oneLine(`Trying: ${event.name}`);
    }
    if (event.type !== 'progress') return;
    this.#progress = event;
    for (const test of event.failing.filter(({ id }) => !this.#named.has(id))) {
      this.#named.add(test.id);
      this.say(`${this.#terminal.colors.red('✗')} ${testName(test)}`);
    }
  }

  say(line: string): void {
    this.#write(`${this.#midLine ? '\n' : ''}${line}\n`);
  }

  close(): void {
    clearInterval(this.#timer);
    this.#live?.clear();
    this.#live?.done();
    if (this.#progress || this.#mending.size > 0) this.say('');
  }

  #write(text: string): void {
    this.#live?.clear();
    this.#stream.write(text);
    this.#midLine = !text.endsWith('\n');
  }

  #bar(): string {
    if (!this.#progress) return '';
    const filled = Math.floor((BAR_WIDTH * this.#progress.done) / Math.max(1, this.#progress.total));
    const { colors } = this.#terminal;
    return `${colors.cyan('━'.repeat(filled))}${colors.dim('─'.repeat(BAR_WIDTH - filled))} `;
  }

  #status(): string {
    const elapsed = wholeSeconds(performance.now() - this.#startedAt);
    if (!this.#progress) {
      const soFar = ` (${elapsed} so far)`;
      return `${this.#activity.slice(0, Math.max(0, this.#terminal.columns - soFar.length - 1))}${soFar}`;
    }
    const { done, total, failing, etaMs, searching } = this.#progress;
    const left = etaMs === undefined ? '' : `, about ${wholeSeconds(etaMs)} left`;
    const runs = searching ? `Looking for races: ${done} of about ${total} runs` : `${done}/${total} runs`;
    return `${runs}${failing.length > 0 ? `, ${failing.length} failing` : ''}, ${elapsed}${done === total ? ', finishing' : left}`;
  }
}

function wholeSeconds(ms: number): string {
  return duration(Math.max(1, Math.round(ms / 1000)) * 1000).replace('.0', '');
}
