/** A number for people to read. */
export function figure(value: number, digits = 4): string {
  const plain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 10 ** digits);
  return plain ? String(Number(value.toPrecision(digits))) : value.toExponential(digits - 1);
}

const PREFIXES = ['p', 'n', 'µ', 'm', '', 'k', 'M', 'G', 'T'];

/** The SI prefix that suits a magnitude, and its factor. */
export function prefixOf(value: number): [string, number] {
  const power =
    value === 0 || !Number.isFinite(value)
      ? 0
      : Math.max(-4, Math.min(4, Math.floor(Math.log10(Math.abs(value) * 1.0005) / 3)));
  return [PREFIXES[power + 4], 1000 ** power];
}

/** 0.0123 and "W" → "12.3 mW" */
export function quantity(value: number, unit: string, digits = 3): string {
  const [prefix, factor] = prefixOf(value);
  return `${figure(value / factor, digits)} ${prefix}${unit}`;
}

export const length = (metres: number): string => quantity(metres, 'm');

export function duration(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
}

export const counted = (count: number | string, noun: string): string =>
  `${count} ${noun}${String(count) === '1' ? '' : 's'}`;

/** The largest magnitude. */
export const peakOf = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
