import { join } from 'node:path';
import { InputError } from '../errors.js';
import { peakOf } from './figures.js';
import type { RunRecord } from './record.js';
import { GLOBALS, readRecord } from './result-folder.js';
import { readColumns, type Columns } from './table-reader.js';

export interface Comparison {
  /** By column: the largest difference over time, divided by the reference's peak. */
  readonly errors: Readonly<Record<string, number>>;
  /**
   * The same within the last period that both cover, and against the reference's peak in it, so without the start.
   * Absent unless the run.json of both give one frequency, and both cover a period.
   */
  readonly last_period_errors?: Readonly<Record<string, number>>;
  /** Regions of the run → those of the reference that they are held against. A sum is joined by "+". */
  readonly matched: Readonly<Record<string, string>>;
  /** Columns that only one of the two has. */
  readonly unmatched: readonly string[];
  /** The time that both cover, and the rows within it. */
  readonly end_s: number;
  readonly rows: number;
}

/** Regions of the run and of the reference, each as a list that is summed. */
export type Match = readonly [run: readonly string[], reference: readonly string[]];

const POWERS = ['joule_W', 'magnetic_W', 'total_W'];

export const timesOf = (columns: Columns): readonly number[] => columns.get('time_s') ?? [];
export const regionsOf = (columns: Columns): string[] =>
  [...columns.keys()].flatMap((name) => /^(.*)\.joule_W$/s.exec(name)?.[1] ?? []);

export function readGlobals(folder: string): Columns {
  const file = join(folder, GLOBALS);
  const columns = readColumns(file, ['time_s']);
  const bad = timesOf(columns).findIndex(
    (t, n, times) => t <= times[n - 1] || [...columns.values()].some((values) => Number.isNaN(values[n])),
  );
  if (bad >= 0)
    throw new InputError(
      `${file}, line ${bad + 2}: a value is missing, or the time does not rise. Run the case again.`,
    );
  if (timesOf(columns).length < 2)
    throw new InputError(`${file} has no step yet. Wait for the run, or go on with --resume.`);
  return columns;
}

/** The sum of one power over some regions. */
export function sumOf(columns: Columns, regions: readonly string[], power: string): number[] {
  const parts = regions.map((region) => columns.get(`${region}.${power}`) ?? []);
  return timesOf(columns).map((_, n) => parts.reduce((sum, part) => sum + (part.at(n) ?? 0), 0));
}

/** By straight lines, at rising times within the table's. */
function resample(times: readonly number[], values: readonly number[], at: readonly number[]): number[] {
  let k = 0;
  return at.map((t) => {
    while (k + 2 < times.length && times[k + 1] <= t) k++;
    const share = (t - times[k]) / (times[k + 1] - times[k]);
    return share > 1 - 1e-9 ? values[k + 1] : values[k] + share * (values[k + 1] - values[k]);
  });
}

/**
 * The paper's error at each time: the difference over the reference's peak, which the components of a vector share.
 * The finer run is interpolated to the times of the coarser. Regions that only one side has, such as a composite and its
 * grains, are summed and held against each other, unless `matches` pairs them. Only the last `span` seconds count.
 */
export function errorCurves(
  reference: Columns,
  run: Columns,
  matches: readonly Match[] = [],
  span = Infinity,
): Pick<Comparison, 'matched' | 'unmatched' | 'end_s'> & { times: number[]; curves: Map<string, number[]> } {
  const both = [run, reference];
  const end = Math.min(...both.map((columns) => timesOf(columns).at(-1) ?? 0));
  const counts = (t: number): boolean => t <= end * (1 + 1e-12) && end - t < span * (1 - 1e-9);
  const [mine, theirs] = both.map((columns) => timesOf(columns).filter(counts));
  const times = mine.length <= theirs.length ? mine : theirs;

  const [own, others] = both.map((columns, side) =>
    regionsOf(columns).filter(
      (region) => !regionsOf(both[1 - side]).includes(region) && !matches.some((match) => match[side].includes(region)),
    ),
  );
  const pairs: Match[] = own.length > 0 && others.length > 0 ? [...matches, [own, others]] : [...matches];
  const series = new Map<string, (readonly number[])[]>();
  for (const pair of pairs) {
    const lacking = both.flatMap((columns, side) =>
      pair[side].filter((region) => !regionsOf(columns).includes(region)),
    );
    if (lacking.length > 0)
      throw new InputError(
        `--match: there is no region "${lacking[0]}". The run has ${regionsOf(run).join(', ')}, and the reference ${regionsOf(reference).join(', ')}.`,
      );
    for (const power of POWERS)
      series.set(
        `${pair[0].join('+')}.${power}`,
        both.map((columns, side) => sumOf(columns, pair[side], power)),
      );
  }
  const isPaired = (name: string): boolean =>
    pairs.flat(2).some((region) => POWERS.some((power) => name === `${region}.${power}`));
  const unmatched: string[] = [];
  for (const name of new Set([...run.keys(), ...reference.keys()])) {
    const found = both.flatMap((columns) => (columns.has(name) ? [columns.get(name) ?? []] : []));
    if (name === 'time_s' || isPaired(name)) continue;
    if (found.length === 2) series.set(name, found);
    else unmatched.push(name);
  }

  const sampled = [...series].map(([name, sides]) => {
    const [values, expected] = sides.map((side, k) => resample(timesOf(both[k]), side, times));
    const peak = Math.max(peakOf(expected), peakOf(sides[1].filter((_, n) => counts(timesOf(reference)[n]))));
    return { name, values, expected, peak, vector: name.replace(/([BH])[xyz](_T|_A_per_m)$/, '$1$2') };
  });
  const curves = new Map(
    sampled.map(({ name, values, expected, vector }) => {
      const peak =
        Math.max(...sampled.map((other) => (other.vector === vector ? other.peak : 0))) || peakOf(values) || 1;
      return [name, values.map((value, n) => Math.abs(value - expected[n]) / peak)];
    }),
  );
  return {
    times,
    curves,
    unmatched,
    end_s: end,
    matched: Object.fromEntries(pairs.map((pair) => pair.map((regions) => regions.join('+')))) as Comparison['matched'],
  };
}

/** A run's columns, and its run.json if it has one. */
interface Side {
  readonly globals: Columns;
  readonly record?: RunRecord;
}

const peaksOf = (curves: ReadonlyMap<string, number[]>): Record<string, number> =>
  Object.fromEntries([...curves].map(([name, curve]) => [name, peakOf(curve)]));

export function lastPeriodErrors(
  reference: Side,
  run: Side,
  matches?: readonly Match[],
): Comparison['last_period_errors'] {
  const [theirs = NaN, own = NaN] = [reference, run].map(
    ({ record }) => (record?.case as { time?: { frequency?: number } } | undefined)?.time?.frequency,
  );
  if (!(Math.abs(own / theirs - 1) < 1e-9)) return undefined;
  const { curves, times, end_s } = errorCurves(reference.globals, run.globals, matches, 1 / theirs);
  return end_s * theirs > 1 - 1e-6 && times.length > 0 ? peaksOf(curves) : undefined;
}

export function compareFolders(reference: string, run: string, matches?: readonly Match[]): Comparison {
  const [theirs, own] = [reference, run].map((folder) => ({
    globals: readGlobals(folder),
    record: readRecord(folder),
  }));
  const { times, curves, ...rest } = errorCurves(theirs.globals, own.globals, matches);
  if (curves.size === 0)
    throw new InputError(
      `${reference} and ${run} have no quantity in common. Compare runs of one device, or of single cells.`,
    );
  return {
    errors: peaksOf(curves),
    last_period_errors: lastPeriodErrors(theirs, own, matches),
    ...rest,
    rows: times.length,
  };
}

/** Between two runs of one case: the error in their worst column. */
export function largestDifference(reference: string, run: string): number {
  const [a, b] = [readGlobals(reference), readGlobals(run)];
  const { curves, unmatched } = errorCurves(a, b);
  return unmatched.length > 0 || timesOf(a).length !== timesOf(b).length
    ? Infinity
    : Math.max(...[...curves.values()].map(peakOf));
}
