import parseDuration from 'parse-duration';

/** 0 for text that is not wholly a duration. A bare number in a string could be meant as seconds or as milliseconds. */
export function toMilliseconds(duration: number | string): number {
  if (typeof duration === 'number') return duration || 0;
  const isDuration = /^(\s*\d+(\.\d+)?\s*(ms|s|secs?|seconds?|m|mins?|minutes?|h|hours?))+\s*$/.test(duration);
  return (isDuration && parseDuration(duration)) || 0;
}
