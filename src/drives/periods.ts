import { rangeOf } from './noise.js';
import { valueAt } from './waveform.js';

/** Columns of values over time. */
export interface Recording {
  readonly times: readonly number[];
  /** [component][row] */
  readonly values: readonly (readonly number[])[];
}

/** How a record fits the period of the run. */
export interface Fit {
  /** The periods in it: a whole number, or one over it. */
  readonly periods: number;
  /** Its end point is missing. */
  readonly isOpen: boolean;
}

export const spanOf = ({ times }: Recording): number => times[times.length - 1] - times[0];
const intervalOf = (record: Recording): number => spanOf(record) / (record.times.length - 1);
const evenTimes = (record: Recording): number[] => record.times.map((_, n) => record.times[0] + n * intervalOf(record));

/** Whether the samples are evenly spaced, but for the rounding `slack` of their times. */
function isEven(record: Recording, slack: readonly number[]): boolean {
  const [interval, ends] = [intervalOf(record), Math.max(slack[0], slack[slack.length - 1])];
  const tolerance = (n: number): number => Math.max(0.01 * interval, Math.min(slack[n] + ends, 0.75 * interval));
  return record.times.length > 3 && evenTimes(record).every((t, n) => Math.abs(t - record.times[n]) <= tolerance(n));
}

/** Σ (Δ slope)² */
function roughnessOf({ times, values }: Recording): number {
  const slope = (column: readonly number[], n: number): number =>
    (column[n] - column[n - 1]) / (times[n] - times[n - 1]);
  let sum = 0;
  for (const column of values)
    for (let n = 2; n < times.length; n++) sum += (slope(column, n) - slope(column, n - 1)) ** 2;
  return sum;
}

/** Evenly spaced samples get their times back if these are rounded so coarsely that the slopes suffer. */
export function unrounded(record: Recording, slack: readonly number[]): Recording {
  if (record.times.length < 32 || !isEven(record, slack)) return record;
  const even = { ...record, times: evenTimes(record) };
  const isCoarse = even.times.some((t, n) => Math.abs(t - record.times[n]) > 0.05 * intervalOf(record));
  return isCoarse && !(roughnessOf(record) < 2 * roughnessOf(even)) ? even : record;
}

export function fitOf(record: Recording, slack: readonly number[], frequency: number): Fit | undefined {
  const { times } = record;
  const rounding = (times[0] === 0 ? 0 : slack[0]) + slack[slack.length - 1];
  const fits = (isEven(record, slack) ? [false, true] : [false]).map((isOpen) => {
    const cycles = (spanOf(record) + (isOpen ? intervalOf(record) : 0)) * frequency;
    const periods = cycles > 0.75 ? Math.round(cycles) : 1 / Math.round(1 / cycles);
    const unit = Math.min(periods, 1);
    const tolerance = Math.max(1e-4 * Math.min(periods, 10), Math.min(rounding * frequency, 5e-3 * unit));
    return { periods, isOpen, error: Math.abs(cycles - periods), tolerance };
  });
  const [best, other] = fits.filter(({ error, tolerance }) => error < tolerance) as Partial<typeof fits>;
  return best && other && other.error < best.error - 1e-12 ? other : best;
}

/** Whether its last value leads on to its first one sample later, as where the end point of a period is left out. */
export function lacksEndPoint(record: Recording, slack: readonly number[]): boolean {
  const miss = (ahead: number): number =>
    Math.hypot(...record.values.map((v) => v[v.length - 1] + ahead * (v[v.length - 1] - v[v.length - 2]) - v[0]));
  return record.times.length > 16 && isEven(record, slack) && miss(1) < 0.3 * miss(0);
}

/** With its first values again, one sample after its last. */
export const withEndPoint = (record: Recording): Recording => ({
  times: [...evenTimes(record), record.times[0] + record.times.length * intervalOf(record)],
  values: record.values.map((column) => [...column, column[0]]),
});

/** Stretched to so many periods, if it is off by more than the share `tolerance`. */
export function spanning(record: Recording, periods: number, frequency: number, tolerance: number): Recording {
  const [first, cycles] = [record.times[0], spanOf(record) * frequency];
  const stretch = Math.abs(cycles / periods - 1) > tolerance ? periods / cycles : 1;
  return { ...record, times: record.times.map((t) => first + (t - first) * stretch) };
}

const at = (times: readonly number[], values: readonly number[], t: number): number =>
  valueAt({ times, values, repeats: false }, t, 0);

/** Its first `span` seconds. */
export function cutTo({ times, values }: Recording, span: number): Recording {
  const end = times[0] + span;
  const count = times.findLastIndex((t) => t < end - 1e-9 * span) + 1;
  return {
    times: [...times.slice(0, count), end],
    values: values.map((column) => {
      // Between samples the value is not exact enough to make a jump of a small difference.
      const last = at(times, column, end);
      return [...column.slice(0, count), Math.abs(last - column[0]) < 1e-3 * rangeOf(column) ? column[0] : last];
    }),
  };
}

/** Made up to whole periods, if samples that are out of step with the period miss that by about one of them. */
export function madeWhole(record: Recording, frequency: number): Recording | undefined {
  const { times, values } = record;
  const span = Math.round(spanOf(record) * frequency) / frequency;
  const longest = times.reduce((most, t, n) => Math.max(most, n > 0 ? t - times[n - 1] : 0), 0);
  const lack = span - spanOf(record);
  if (times.length <= 16 || span === 0 || Math.abs(lack) > Math.min(1.5 * longest, 0.02 / frequency) || -lack > longest)
    return undefined;
  if (lack < 0) return cutTo(record, span);
  return { times: [...times, times[0] + span], values: values.map((column) => [...column, column[0]]) };
}

/** Whether what follows its first period is much like that period, and not merely flat. */
export function recurs(record: Recording, frequency: number): boolean {
  const { times, values } = record;
  const cycles = spanOf(record) * frequency;
  const reach = Math.min(1, cycles - 1);
  if (!(reach > 0)) return false;
  const phases = Array.from({ length: 500 }, (_, k) => reach * ((0.5 + k * 0.6180339887) % 1));
  const period = (k: number): number[][] =>
    values.map((column) => phases.map((phase) => at(times, column, times[0] + (k + phase) / frequency)));
  const total = (terms: number[]): number => terms.reduce((sum, term) => sum + term, 0);
  const first = period(0);
  const means = first.map((column) => total(column) / column.length);
  const distance = (other: (a: number, n: number) => number): number =>
    total(first.flatMap((column, a) => column.map((value, n) => Math.abs(value - other(a, n)))));
  const swing = distance((a) => means[a]);
  return [period(1), period(Math.floor(cycles - reach + 1e-9))].every(
    (later) => distance((a, n) => later[a][n]) < 0.15 * swing,
  );
}

/** The largest jump from its last values to its first, as a share of the range of the values. */
export function seamOf({ values }: Recording): number {
  const range = Math.max(...values.map(rangeOf));
  return range > 0 ? Math.max(...values.map((column) => Math.abs(column[column.length - 1] - column[0]))) / range : 0;
}

/** Less the drift that parts its two ends. The mean stays. */
export function withoutDrift(record: Recording): Recording {
  const { times } = record;
  const values = record.values.map((column) => {
    const drift = column[column.length - 1] - column[0];
    const level = column.map((value, n) => value - drift * ((times[n] - times[0]) / spanOf(record) - 0.5));
    return level.with(-1, level[0]);
  });
  return { times, values };
}

/** The largest change of any column from one row to the next. */
export const steepestOf = ({ values }: Recording): number =>
  Math.max(
    ...values.map((v) => v.reduce((most, value, n) => Math.max(most, n > 0 ? Math.abs(value - v[n - 1]) : 0), 0)),
  );

/** Its first row could be the one after its last. */
export const leadsBack = (record: Recording): boolean =>
  record.values.every((v) => Math.abs(v[0] - v[v.length - 1]) <= 1.5 * steepestOf(record) + 0.03 * rangeOf(v));
