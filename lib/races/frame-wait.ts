// The wait for a page's frames, which advice suggests and a repair writes.
import type { Suspect } from '../stress/suspect.js';

/** An event has a task of its own, which the next frame and then a key can overtake. A second frame gives it its turn. */
export function frameWaitFor(kind: Suspect['kind'], page: string): { code: string; frames: string } {
  const [executor, frames] =
    kind === 'event'
      ? ['(done) => requestAnimationFrame(() => requestAnimationFrame(done))', 'next two frames']
      : ['requestAnimationFrame', 'next frame'];
  return { code: `await ${page}.evaluate(() => new Promise(${executor}))`, frames };
}
