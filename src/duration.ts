import { InputError } from './errors.js';

/** Seconds from "47h30m", "2d", "90s", "1:30:00" or a bare number of seconds. */
export function parseDuration(text: string, option: string): number {
  const number = String.raw`(\d+(?:\.\d+)?)`;
  const parts =
    new RegExp(`^(?:${number}d)?(?:${number}h)?(?:${number}m(?:in)?)?(?:${number}s)?$`).exec(
      /^[\d.]+$/.test(text) ? `${text}s` : text,
    ) ?? /^(?:(\d+)-)?(\d+):(\d\d):(\d\d)$/.exec(text);
  const seconds = [86400, 3600, 60, 1].reduce((sum, unit, k) => sum + unit * Number(parts?.at(k + 1) ?? 0), 0);
  if (!(seconds > 0))
    throw new InputError(`${option}: "${text}" is not a duration. Write it like 47h30m, 90s or 1:30:00.`);
  return seconds;
}

/** Milliseconds for a timer, which holds 31 bits of them and fires at once if given more. That is over 24 days. */
export const timerDelay = (seconds: number): number => Math.min(1000 * seconds, 2 ** 31 - 1);
