import parse from 'ms';

const PART = /\d+(\.\d+)?\s*(ms|seconds?|secs?|s|minutes?|mins?|m|hours?|h)/g;

/** 0 for text that is not wholly a duration. A bare number in a string could be meant as seconds or as milliseconds. */
export function toMilliseconds(duration: number | string): number {
  if (typeof duration === 'number') return duration || 0;
  if (duration.replace(PART, '').trim() !== '') return 0;
  const parts = (duration.match(PART) ?? []).map((part) => part.replace(/\s/g, '')).filter(isOnePart);
  return parts.reduce((total, part) => total + parse(part), 0) || 0;
}

function isOnePart(part: string): part is parse.StringValue {
  return /^[\d.]+[a-z]+$/.test(part);
}
