// The child's end of the channel to the process that started it.
import { ChildProcess } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { type Command, isCommand, type Report } from './messages.js';

const send = process.send?.bind(process);
let lastSent: Promise<unknown> = Promise.resolve();

export function report(kilnReport: Report): void {
  if (send && process.connected)
    lastSent = new Promise((resolve) => send({ kilnReport }, undefined, undefined, resolve));
}

/** Playwright ends with `process.exit`, which drops messages that are still queued. */
export async function flushReports(): Promise<void> {
  await lastSent;
}

/** A parent that disappears counts as one that said `stop`. */
export function onCommand(listener: (command: Command) => void): void {
  process.on('message', (message) => {
    if (isCommand(message)) listener(message.kilnCommand);
  });
  process.on('disconnect', () => listener({ type: 'stop' }));
}

/** Tells Kiln of every process that this one starts, so that it can end them if this one is killed. */
export function reportChildProcesses(): void {
  onChildProcess((child) => {
    const { pid } = child;
    if (pid === undefined) return;
    report({ type: 'process', pid, alive: true });
    child.once('exit', () => report({ type: 'process', pid, alive: false }));
  });
}

export function onChildProcess(listener: (child: ChildProcess) => void): void {
  subscribe('child_process', (message) => {
    const child: unknown = Reflect.get(Object(message), 'process');
    if (child instanceof ChildProcess) child.once('spawn', () => listener(child));
  });
}
