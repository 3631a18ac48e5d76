import { InputError } from '../../errors.js';
import { inUnit, partSuffix, type Cell } from './cells.js';
import {
  bare,
  FIGURE,
  ONLY_FIGURES,
  refuseLine,
  sortLines,
  withoutSuffixes,
  type Rows,
  type TextFile,
} from './rows.js';
import type { Unit } from './units.js';

/** Rows of numbers as people save them. */
export interface NumberTable extends Omit<Rows, 'rows'> {
  readonly file: string;
  /** The count of columns, and those that mostly hold numbers. */
  readonly width: number;
  readonly numeric: readonly number[];
  /** As they are written. */
  cells(place: number): Cell[];
  /** The first unit that the cells of a column name. */
  unitIn(place: number): Unit | undefined;
  /** In `unit`, whatever units the cells name. Refuses a column that has anything but numbers. */
  column(place: number, unit: Unit): number[];
  /** How it was read. */
  readonly format: string;
}

export const MOST_COLUMNS = 1000;
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?$/i;
const grouped = (mark: string): RegExp =>
  new RegExp(String.raw`^[-+]?[1-9]\d{0,2}([${mark}]\d{3})+(?![\d${mark}])[.,]?\d*$`);

/** The first separator that a row has parts the fields of all. Commas come last, since they may be decimal. */
export function splitRows(rows: readonly string[]): { separator: string; fields: string[][] } {
  const figures = rows.map(withoutSuffixes);
  const has = (pattern: RegExp): boolean => figures.some((row) => pattern.test(row.trim()));
  const by = (pattern: RegExp, trim = true): string[][] =>
    rows.map((row) =>
      (trim ? row.trim() : row)
        .split(pattern)
        .map(bare)
        .map((field) =>
          // Spaces and apostrophes may group digits.
          /^[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?(\p{L}[\p{L}/]*)?$/u.test(field)
            ? field.replaceAll(/[\s'’]/g, '')
            : field.replace(/[,;]$/, ''),
        ),
    );
  const isEven = (fields: string[][]): boolean =>
    fields.every(({ length }) => length === fields[0].length && length > 1);
  if (has(/;./)) return { separator: 'semicolons', fields: by(/;/) };
  if (has(/\t/)) {
    // Empty cells keep their tabs. People also align columns with several, or with spaces.
    const cells = by(/\t/, false);
    const fields = isEven(cells) ? cells : by(/\t+/);
    if (!fields.some((row) => row.some((field) => /^\S*\d\s+[-+.]?\d\S*$/.test(withoutSuffixes(field)))))
      return { separator: 'tabs', fields };
  }
  if (has(/\|/)) return { separator: 'bars', fields: by(/\|/) };
  if (has(/",|,"/)) return { separator: 'commas', fields: by(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/) };
  const spaced = has(/,\s|\s,/) ? by(/,\s+|\s+,\s*|,$/) : [];
  if (spaced.length > 0 && spaced.every((row) => row.filter(Boolean).length > 1))
    return { separator: 'commas', fields: spaced };
  return has(/\d"?\s+"?[-+.]?\d/) && figures.every((row) => ONLY_FIGURES.test(row))
    ? { separator: 'spaces', fields: by(/\s+/) }
    : { separator: 'commas', fields: by(/,/) };
}

/** The decimal mark. The other mark may only group thousands. */
export function decimalMark(file: string, rows: readonly (readonly string[])[], lines: readonly number[]): string {
  const rowsWith = (test: (field: string) => boolean): number[] =>
    [...rows.keys()].filter((n) => rows[n].some((field) => test(field) && FIGURE.test(field)));
  const proofs = (mark: string): number => {
    const pattern = grouped(mark);
    return rowsWith((field) => field.includes(mark) && !pattern.test(field)).length;
  };
  const commas = rowsWith((field) => field.includes(','));
  if (commas.length === 0) return '.';
  const points = proofs('.');
  // One row with a point does not outvote a table of commas.
  if (points > 1 || (points === 1 && (commas.length < 3 || commas.length < rows.length - 2))) return '.';
  if (proofs(',') > 0) return ',';
  const [comma] = commas;
  const example = rows[comma].find((field) => field.includes(','));
  return refuseLine(
    file,
    lines[comma],
    `the comma in "${example}" may be decimal, or may group thousands. Set decimal = "," or decimal = ".".`,
  );
}

/** Reads figures with this decimal mark. Anything else is NaN. */
export function numberReader(mark: string): (field?: string) => number {
  const other = mark === '.' ? ',' : '.';
  const thousands = grouped(other);
  return (field = '') => {
    const plain = (thousands.test(field) ? field.replaceAll(other, '') : field.replace(other, '?')).replace(mark, '.');
    return NUMBER.test(plain) ? Number(plain.replace(/d/i, 'e')) : NaN;
  };
}

/** A table has at least `least` columns of numbers. */
export function numbersOf(source: TextFile, decimal?: string, least: 1 | 2 = 2): NumberTable {
  const { file, encoding } = source;
  const { rows, ...parts } = sortLines(source, least);
  const { lines } = parts;
  if (rows.length === 0)
    throw new InputError(`${file} has no rows of numbers. Save the table as text, with one point to a line.`);
  const { separator, fields } =
    least === 1
      ? { separator: 'lines', fields: rows.map((row) => [bare(row.replace(/[,;\s]+$/, ''))]) }
      : splitRows(rows);
  const filled = fields.map((row) => row.findLastIndex(Boolean) + 1);
  const width = filled.reduce((most, count) => Math.max(most, count));
  if (width > MOST_COLUMNS)
    refuseLine(
      file,
      lines[filled.indexOf(width)],
      `the limit is ${MOST_COLUMNS} columns. Save the table with one point to a line.`,
    );
  // Without a separator for each empty cell, a short row may have lost any of its values.
  const odd = fields.every(({ length }) => length === fields[0].length)
    ? -1
    : filled.findIndex((count) => count !== filled[0]);
  if (odd >= 0 || width < least) {
    const hint = separator === 'commas' ? ' Decimal commas need another separator, such as a semicolon.' : '';
    refuseLine(
      file,
      lines[Math.max(odd, 0)],
      `this row has ${filled[Math.max(odd, 0)]} value(s), where ${Math.max(filled[0], 2)} are needed. Mend it.${hint}`,
    );
  }

  const figures = fields.map((row) => row.map((field) => partSuffix(field).figure));
  const mark = decimal ?? decimalMark(file, figures, lines);
  const valueOf = numberReader(mark);
  const cells = (place: number): Cell[] => {
    // A unit may also have a column of its own, after its numbers.
    const isApart = fields.every(
      (row) => /^\p{L}/u.test(row.at(place + 1) ?? '') && partSuffix(`1${row[place + 1]}`).suffix?.base,
    );
    return fields.map((row) => partSuffix((row.at(place) ?? '') + (isApart ? row[place + 1] : '')));
  };
  const unitIn = (place: number): Unit | undefined => {
    const suffix = cells(place).find((cell) => cell.suffix?.base)?.suffix;
    return suffix?.base && { ...suffix, ofCells: true };
  };
  const numbers = (place: number): number[] =>
    figures.map((row, n) => {
      const [field = '', value] = [row.at(place), valueOf(row.at(place))];
      if (Number.isFinite(value)) return value;
      const remedy = FIGURE.test(field)
        ? `Mend it, or set decimal if "${mark}" is not the mark`
        : 'Mend the row, or start it with #';
      return refuseLine(
        file,
        lines[n],
        `column ${place + 1} has ${field ? `"${field.slice(0, 40)}"` : 'nothing'} where a number should be. ${remedy}.`,
      );
    });
  const column = (place: number, unit: Unit): number[] =>
    inUnit(numbers(place), cells(place), unit, (n, problem) =>
      refuseLine(file, lines[n], `column ${place + 1} ${problem}`),
    );
  const numeric = Array.from({ length: width }, (_, k) => k).filter(
    (k) => 2 * figures.filter((row) => FIGURE.test(row.at(k) ?? '')).length > fields.length,
  );
  if (numeric.length < least)
    refuseLine(file, lines[0], 'the table needs two columns of numbers. Save it with one point to a line.');
  const format = `${rows.length} rows from line ${lines[0]}, ${encoding}, parted by ${separator}${mark === ',' ? ', with decimal commas' : ''}`;
  return { file, ...parts, width, numeric, cells, unitIn, column, format };
}
