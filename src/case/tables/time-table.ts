import type { DriveEntry } from '../schema/drives.js';
import { labelsOf, mentionedUnits, unitOf, type Unit } from './labels.js';
import { readNumbers, refuseLine } from './numbers.js';

/** Values over time, in SI units. */
export interface TimeTable {
  readonly times: readonly number[];
  /** How far each may be off, by the digits that the file gives. */
  readonly slack: readonly number[];
  /** [component][row] */
  readonly values: readonly number[][];
  /** How the file was read. */
  readonly reading: string;
}

type Entry = Omit<Extract<DriveEntry, { waveform: 'table' }>, 'amplitude' | 'offset'>;

const TIME = /^(t|time|temps|zeit|tiempo|tempo|seconds?)(\b|_)/i;
const VALUE = /^([iuv]|h_?[xyz]?)\d?(\b|_)|current|volt|field|value/i;
const QUANTITIES = { s: 'time', A: 'current', V: 'voltage', 'A/m': 'field', T: 'flux density' };

/** Of numbers that were all written with the same digits, or with the same decimals. */
function roundingOf(values: readonly number[]): number[] {
  const parts = values
    .map((value) => Math.abs(value).toExponential().split('e'))
    .map(([digits, power]) => [digits.replace('.', '').length, Number(power)]);
  const digits = parts.reduce((most, [count]) => Math.max(most, count), 0);
  const finest = parts.reduce((least, [count, power]) => Math.min(least, power - count + 1), 0);
  return parts.map(([, power], n) => 0.51 * 10 ** Math.max(values[n] === 0 ? finest : power - digits + 1, finest));
}

/** Reads a time and up to `most` values in the SI unit `base` from each row. */
export function readTimeTable(
  file: string,
  entry: Entry,
  base: Unit['base'],
  most: number,
  referrer: string,
): TimeTable {
  const table = readNumbers(file, referrer, entry.decimal);
  const { width, numeric, lines, header, headerLine } = table;
  const fail: (problem: string, row?: number) => never = (problem, row) =>
    refuseLine(file, row === undefined && header.length > 0 ? headerLine : lines[row ?? 0], problem);
  if (lines.length < 2) fail('a waveform needs at least two rows.');
  const labels = labelsOf(table, (name) => TIME.test(name) || VALUE.test(name));
  const placeOf = (key: string, column: string | number): number => {
    const place =
      typeof column === 'number'
        ? column - 1
        : labels.findIndex(({ text, name }) => [text.replaceAll('"', ''), name].includes(column));
    if (place >= 0 && place < width) return place;
    return fail(
      `${key}: there is no column ${column}. The columns are: ${labels.map(({ text }, k) => text || k + 1).join(', ')}.`,
    );
  };
  const clock = entry.time_column
    ? placeOf('time_column', entry.time_column)
    : (numeric.find((k) => labels[k].unit?.base === 's' || TIME.test(labels[k].name)) ?? numeric[0]);
  if (!entry.units && /^(sequence|index|sample|no?|nr|#)\b/i.test(labels[clock].name))
    fail(`column ${clock + 1} counts the samples. Give a column of times, and name it in time_column.`);
  const others = numeric.filter((k) => k !== clock);
  const fitting = others.filter((k) => labels[k].unit?.base === base);
  const places = entry.column?.map((column) => placeOf('column', column)) ?? (fitting.length > 0 ? fitting : others);
  if (places.length > most || places.length === 0)
    fail(
      `it is not clear which of the ${width} columns holds the ${QUANTITIES[base]}. Give its name or number, as in column = 2.`,
    );

  const mentioned = mentionedUnits(table);
  const notes = new Set<string>();
  const [time, ...units] = [clock, ...places].map((place, k): Unit => {
    const wanted = k === 0 ? 's' : base;
    const example = `Set units, as in units = ["s", "${base}"].`;
    const given = entry.units?.[Math.min(k, 1)];
    const strange = given ?? labels[place].strange;
    const options = mentioned.filter((each) => each.base === wanted);
    const unit = given === undefined ? labels[place].unit : unitOf(given);
    if (!unit && strange !== undefined) fail(`the unit "${strange.slice(0, 40)}" is not known. ${example}`);
    if (!unit && options.length > 1)
      fail(`the header mentions ${options.map(({ name }) => name).join(' and ')}. ${example}`);
    if (!unit && options.length === 0) notes.add('SI units are assumed');
    if (unit && unit.base !== wanted)
      fail(
        `column ${place + 1} is in ${unit.name}, but a ${QUANTITIES[wanted]} is needed. Choose another with column or time_column, or set units.`,
      );
    return unit ?? options.at(0) ?? { name: wanted, base: wanted, factor: 1 };
  });

  const times = table.column(clock).map((t) => t * time.factor);
  times.forEach((t, n) => {
    if (t < times[n - 1])
      fail(
        `the time goes back from line ${lines[n - 1]}. Sort the rows, or set time_column if column ${clock + 1} is not the time.`,
        n,
      );
    if (t === times[n - 2]) fail('three rows have the same time. Two make a jump. Save the times with more digits.', n);
  });
  if (times[times.length - 1] <= Math.max(0, times[0]))
    fail('the table ends before any time has passed. Check time_column.', times.length - 1);
  const parts = places.map((place, k) => `column ${place + 1} is the ${QUANTITIES[base]} in ${units[k].name}`);
  return {
    times,
    slack: roundingOf(table.column(clock)).map((error) => error * time.factor),
    values: places.map((place, k) => table.column(place).map((value) => value * units[k].factor)),
    reading: [table.format, `column ${clock + 1} is the time in ${time.name}`, ...parts, ...notes].join('; '),
  };
}
