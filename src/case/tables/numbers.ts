import { InputError } from '../../errors.js';
import { decodeText, MOST_BYTES, readInput } from '../files.js';

/** Rows of numbers as people save them. */
export interface NumberTable {
  readonly file: string;
  /** The titles, labels and comments above the rows. */
  readonly header: readonly string[];
  /** [column][row] */
  readonly columns: readonly number[][];
  /** Of each row, from 1. */
  readonly lines: readonly number[];
  /** How it was read. */
  readonly format: string;
}

export function refuseLine(file: string, line: number, problem: string): never {
  throw new InputError(`${file}, line ${line}: ${problem}`);
}

const MOST_COLUMNS = 1000;
const COMMENT = /^(#|\/\/|%|!|\*|;(?!\s*[-+.,]?\d))/;
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?$/i;
const FIGURE = String.raw`[-+]?[.,]?\d[\d.,'’]*(?:[ed][-+]?\d+)?`;
const ROW = /^["([{;,|\s]*[-+]?[.,]?\d(?:[-+\d.,;|'’"()[\]{}\s]|(?<=[\d.])[ed][-+]?\d)*$/i;
const grouped = (mark: string): RegExp =>
  new RegExp(String.raw`^[-+]?[1-9]\d{0,2}([${mark}]\d{3})+(?![\d${mark}])[.,]?\d*$`);

/** The first that a row has parts its fields. Commas come last, since they may be decimal. */
const SEPARATORS: [name: string, present: RegExp, split: RegExp][] = [
  ['semicolons', /;/, /;/],
  ['tabs', /\t/, /\t+/],
  ['bars', /\|/, /\|/],
  ['commas', /"/, /,(?=(?:[^"]*"[^"]*")*[^"]*$)/],
  ['commas', /,\s|\s,/, /,\s+|\s+,\s*|,$/],
  ['spaces', /\s/, /\s+/],
  ['commas', /,/, /,/],
];

function fieldsOf(text: string, rule: number): string[] {
  const fields = text.split(SEPARATORS[rule][2]).map((field) => field.replaceAll(/["()[\]{}]/g, '').trim());
  while (fields.at(-1) === '') fields.pop();
  // Spaces and apostrophes may group digits.
  return fields.map((field) =>
    /^[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?$/.test(field) ? field.replaceAll(/[\s'’]/g, '') : field.replace(/[,;]$/, ''),
  );
}

/** The decimal mark. The other mark may only group thousands. */
function decimalMark(file: string, rows: readonly string[][], lines: readonly number[]): string {
  const firstWith = (test: (field: string) => boolean): number => rows.findIndex((row) => row.some(test));
  const isDecimal = (mark: string): boolean => {
    const pattern = grouped(mark);
    return firstWith((field) => field.includes(mark) && !pattern.test(field)) >= 0;
  };
  const comma = firstWith((field) => field.includes(','));
  if (comma < 0 || isDecimal('.')) return '.';
  if (isDecimal(',')) return ',';
  const example = rows[comma].find((field) => field.includes(','));
  return refuseLine(
    file,
    lines[comma],
    `the comma in "${example}" may be decimal, or may group thousands. Set decimal = "," or decimal = ".".`,
  );
}

/** `referrer` is the place that names the file. */
export function readNumbers(file: string, referrer: string | undefined, decimal?: string): NumberTable {
  const { text, encoding } = decodeText(readInput(file, referrer, MOST_BYTES.table));
  const header: string[] = [];
  const [texts, lines]: [string[], number[]] = [[], []];
  let stray = 0;
  const twoFigures = new RegExp(String.raw`^"?${FIGURE}"?[\s,;|]+\S`, 'i');
  text.split(/\r\n|\r|\n/).forEach((whole, k) => {
    if (whole.length > 20_000)
      refuseLine(file, k + 1, 'this is no row of a table. Save it as text, with one point to a line.');
    const line = whole.replaceAll('−', '-').replaceAll('\x1a', '').trim();
    const row = line.replace(/(#|\/\/|!|\s%).*/, '').trim();
    if (/^[\s,;|"]*$/.test(line)) return;
    if (
      !COMMENT.test(line) &&
      ROW.test(row) &&
      (texts.length > 0 || twoFigures.test(row.replace(/^[([{;,|\s]+/, ''))) &&
      !/^\d+([-./])\d+\1\d{2,4}$|^\d{4}-\d\d-\d\d/.test(row)
    ) {
      if (stray > 0)
        refuseLine(file, stray, 'this is not a row of numbers. Mend it, or start it with #. A file holds one table.');
      texts.push(row);
      lines.push(k + 1);
    } else if (COMMENT.test(line)) {
      if (texts.length === 0) header.push(line.replace(/^[#/%!*;\s]+/, ''));
    } else if (
      (/^"?[-+.]?\d[^\s,;|]*[\s,;|]+("?[-+.]?\d\S*|nan|inf\w*)$/i.test(line) && !line.includes(':')) ||
      (texts.length > 0 && /^"?([-+.]?\d|nan|inf)/i.test(line))
    ) {
      refuseLine(file, k + 1, `"${line.slice(0, 40)}" is not a row of numbers. Mend it, or start it with #.`);
    } else if (texts.length === 0) header.push(line);
    else stray ||= k + 1;
  });
  if (texts.length < 1)
    throw new InputError(`${file} has no rows of numbers. Save the table as text, with one point to a line.`);

  let rule = SEPARATORS.findIndex(([, present]) => texts.some((row) => present.test(row)));
  // Commas with and without a space after them, or a file of one column.
  if (rule < 0 || (rule === 4 && texts.some((row) => fieldsOf(row, rule).length < 2))) rule = SEPARATORS.length - 1;
  // Tabs in some rows and spaces in others.
  if (rule === 1 && texts.some((row) => fieldsOf(row, rule).some((field) => /\s/.test(field)))) rule = 5;
  const rows = texts.map((row) => fieldsOf(row, rule));
  const mark = decimal ?? decimalMark(file, rows, lines);
  const other = mark === '.' ? ',' : '.';
  const thousands = grouped(other);
  const columns = rows[0].slice(0, MOST_COLUMNS).map((): number[] => []);
  rows.forEach((row, n) => {
    if (row.length !== columns.length || row.length < 2)
      refuseLine(
        file,
        lines[n],
        `this row has ${row.length} value(s), but needs ${Math.max(columns.length, 2)} like the others. Decimal commas need another separator, such as a semicolon.`,
      );
    row.forEach((field, k) => {
      const plain = (thousands.test(field) ? field.replaceAll(other, '') : field.replace(other, '?')).replace(
        mark,
        '.',
      );
      const value = NUMBER.test(plain) ? Number(plain.replace(/d/i, 'e')) : NaN;
      if (!Number.isFinite(value))
        refuseLine(
          file,
          lines[n],
          `"${field.slice(0, 40)}" is not a number with decimal = "${mark}". Mend it, or set that key.`,
        );
      columns[k].push(value);
    });
  });
  const format = `${rows.length} rows from line ${lines[0]}, ${encoding}, parted by ${SEPARATORS[rule][0]}${mark === ',' ? ', with decimal commas' : ''}`;
  return { file, header, columns, lines, format };
}
