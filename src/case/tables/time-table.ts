import { figure } from '../../output/figures.js';
import { asPlainTable, isOneColumn } from './exports.js';
import { numbersOf } from './numbers.js';
import { readLines } from './rows.js';
import { Columns, SECOND, TIME, type Entry } from './time-columns.js';
import { QUANTITIES, unitOf, type Unit } from './units.js';

/** Values over time, in SI units. */
export interface TimeTable {
  readonly times: readonly number[];
  /** How far each may be off, by the digits that the file gives. */
  readonly slack: readonly number[];
  /** Nothing says that the times are seconds. If they are `counts`, nothing says that they are times. */
  readonly assumed?: 'seconds' | 'counts';
  /** [component][row] */
  readonly values: readonly number[][];
  /** How the file was read. */
  readonly reading: string;
  /** Guesses that matter. */
  readonly warnings: readonly string[];
}

/** SCPI writes 9.9e37. */
const OVER_RANGE = 1e30;

const INDEX = /^(sequence|index|idx|samples?|points?|count|no?|nr)(\b|_)|^#/i;
const NAMES: Partial<Record<Unit['base'], RegExp>> = { A: /current|#branch/i, V: /voltage/i };

/** Of numbers that were all written with the same digits, or with the same decimals. */
function roundingOf(values: readonly number[]): number[] {
  const parts = values
    .map((value) => Math.abs(value).toExponential().split('e'))
    .map(([digits, power]) => [digits.replace('.', '').length, Number(power)]);
  const digits = parts.reduce((most, [count]) => Math.max(most, count), 0);
  const finest = parts.reduce((least, [count, power]) => Math.min(least, power - count + 1), 0);
  return parts.map(([, power], n) => 0.51 * 10 ** Math.max(values[n] === 0 ? finest : power - digits + 1, finest));
}

type Times = Pick<TimeTable, 'times' | 'slack' | 'assumed' | 'reading'> & {
  readonly place?: number;
  readonly unit?: Unit;
};

/** From a column of times. In LTspice's lists, +1u is 1 µs after the row before. */
function writtenTimes(columns: Columns, place: number, isNamed: boolean): Times {
  const { numbers, unit } = columns.read(place, 's');
  const cells = columns.table.cells(place);
  const signed = cells.map((cell) => cell.figure.startsWith('+'));
  const isRelative =
    !signed[0] &&
    signed.includes(true) &&
    cells.some(({ suffix }, n) => (signed[n] ? suffix && !suffix.base : numbers[n] > 0) || numbers[n] < numbers[n - 1]);
  for (let n = 1; isRelative && n < numbers.length; n++) if (signed[n]) numbers[n] += numbers[n - 1];
  const isStated = columns.statedUnit(place, 's') ?? cells.some(({ suffix }) => suffix);
  return {
    place,
    unit,
    times: numbers.map((t) => t * unit.factor),
    slack: roundingOf(numbers).map((error) => error * unit.factor),
    assumed: isStated ? undefined : !isNamed && columns.counts(place) ? 'counts' : 'seconds',
    reading: `column ${place + 1} is the time in ${unit.name}${isRelative ? ', where + counts from the row before' : ''}`,
  };
}

/** From a column of times, or else from the number of each sample and the interval between them. */
function timesOf(columns: Columns): Times {
  const { table, entry, labels, settings } = columns;
  const named = table.numeric.find((k) => labels[k].unit?.base === 's' || TIME.test(labels[k].name));
  const place = entry.time_column ? columns.placeOf('time_column', entry.time_column) : (named ?? table.numeric[0]);
  const interval = entry.interval ?? settings.interval;
  const isAlone = table.numeric.length === 1;
  const counts = !isAlone && columns.counts(place);
  const isIndex = counts && INDEX.test(labels[place].name);
  const isTime = !isAlone && (place === named || entry.time_column !== undefined);
  const numbers =
    counts || entry.interval !== undefined
      ? table.cells(place).map((cell) => parseFloat(cell.figure.replace(',', '.')))
      : [];
  const rises = !isAlone && !entry.column && numbers.every((value, n) => n === 0 || value > numbers[n - 1]);
  const isChannel = isAlone || (!isTime && interval !== undefined && /^ch\w*\d/i.test(labels[place].name));
  // An index that is said to be in µs has an interval of 1 µs.
  const isScaled = counts && entry.units !== undefined && unitOf(entry.units[0])?.factor !== 1;
  if (entry.interval !== undefined && (counts ? isScaled : isTime || (rises && !isChannel)))
    columns.fail(`column ${place + 1} gives the times already. Remove interval, or the unit of time.`);
  const isNumbered = isIndex || (place !== named && interval !== undefined && numbers[1] - numbers[0] === 1);
  const isSampled = entry.interval !== undefined || (counts ? isNumbered : isChannel);
  if (!isSampled || isScaled) return writtenTimes(columns, place, place === named);
  if (interval === undefined)
    return columns.fail(
      `${counts ? `column ${place + 1} counts the samples` : 'there is no column of times'}. Give the seconds between two samples, as in interval = 1e-6, or name a column of times in time_column.`,
    );
  const start = settings.start ?? 0;
  const indices = counts ? table.column(place, SECOND) : table.lines.map((_, n) => n);
  return {
    place: counts ? place : undefined,
    times: indices.map((n) => start + n * interval),
    // The interval may be rounded.
    slack: indices.map((n) => Math.abs(n) * interval * 1e-6),
    reading: `${counts ? `column ${place + 1} counts` : 'the rows are'} samples ${figure(interval)} s apart, from ${figure(start + indices[0] * interval)} s`,
  };
}

/** The columns that may hold the values. Simulators add an index, or the time again before each quantity. */
function valuePlaces(columns: Columns, clock: number | undefined, base: Unit['base']): number[] {
  const { table, labels } = columns;
  const textOf = (place: number): string =>
    table
      .cells(place)
      .map((cell) => cell.figure)
      .join();
  const isSpare = (k: number): boolean =>
    clock !== undefined &&
    (k < clock
      ? (INDEX.test(labels[k].name) || labels[k].name === '') && columns.counts(k)
      : table.numeric.includes(k + 1) && k > clock + 1 && textOf(k) === textOf(clock));
  const all = table.numeric.filter((k) => k !== clock);
  const others = all.length > 1 ? all.filter((k) => !isSpare(k)) : all;
  const byUnit = others.filter((k) => labels[k].unit?.base === base);
  const byName = others.filter((k) => NAMES[base]?.test(labels[k].name));
  return [byUnit, byName].find(({ length }) => length > 0) ?? others;
}

/** Reads a time and up to `most` values in the SI unit `base` from each row. */
export function readTimeTable(
  file: string,
  entry: Entry,
  base: Unit['base'],
  most: number,
  referrer: string,
): TimeTable {
  const source = asPlainTable(readLines(file, referrer));
  const table = numbersOf(source, entry.decimal, isOneColumn(source, entry.decimal) ? 1 : 2);
  const { width, lines } = table;
  const columns: Columns = new Columns(table, entry);
  if (lines.length < 2) columns.fail('a waveform needs at least two rows.');
  const { place: clock, unit: time, times, slack, assumed, reading } = timesOf(columns);
  const places = entry.column?.map((column) => columns.placeOf('column', column)) ?? valuePlaces(columns, clock, base);
  if (places.length > most || places.length === 0)
    columns.fail(
      `it is not clear which of the ${width} columns holds the ${QUANTITIES[base]}. Give its name or number, as in column = 2.`,
    );
  const read = places.map((place) => columns.read(place, base, time));

  for (const { numbers } of read) {
    const row = numbers.findIndex((value) => Math.abs(value) > OVER_RANGE);
    if (row >= 0)
      columns.fail('this is how an instrument marks a value beyond its range. Mend the row, or measure again.', row);
  }
  times.forEach((t, n) => {
    if (t < times[n - 1])
      columns.fail(
        `the time goes back from line ${lines[n - 1]}. Sort the rows, or set time_column if column ${(clock ?? 0) + 1} is not the time.`,
        n,
      );
    if (t === times[n - 2])
      columns.fail('three rows have the same time. Two make a jump. Save the times with more digits.', n);
  });
  if (times[times.length - 1] <= times[0])
    columns.fail('the table ends before any time has passed. Check time_column.', times.length - 1);
  const parts = places.map((place, k) => `column ${place + 1} is the ${QUANTITIES[base]} in ${read[k].unit.name}`);
  return {
    times,
    slack,
    assumed,
    values: read.map(({ numbers, unit }) => numbers.map((value) => value * unit.factor)),
    reading: [table.format, reading, ...parts, ...columns.notes].join('; '),
    warnings: columns.warnings,
  };
}
