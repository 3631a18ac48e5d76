import { InputError } from '../../errors.js';
import { decodeText, MOST_BYTES, readInput } from '../files.js';

/** Rows of numbers as people save them. */
export interface NumberTable {
  readonly file: string;
  /** The titles, labels and comments above the rows, and the line of the last. */
  readonly header: readonly string[];
  readonly headerLine: number;
  /** Comments and text further down. */
  readonly notes: readonly string[];
  /** The count of columns, and those that mostly hold numbers. */
  readonly width: number;
  readonly numeric: readonly number[];
  /** Refuses a column that has anything but numbers. */
  column(place: number): number[];
  /** Of each row, from 1. */
  readonly lines: readonly number[];
  /** How it was read. */
  readonly format: string;
}

export function refuseLine(file: string, line: number, problem: string): never {
  throw new InputError(`${file}, line ${line}: ${problem}`);
}

const MOST_COLUMNS = 1000;
const COMMENT = /^(#|\/\/|%|!|\*|;(?![\s;]*[-+.,]?\d|[^;]*;))/;
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?$/i;
const FIGURE = /^[-+]?[.,]?\d[\d.,'’\s]*([ed][-+]?\d+)?$/i;
const ONLY_FIGURES = /^["([{;,|\s]*[-+]?[.,]?\d(?:[-+\d.,;|'’"()[\]{}\s]|(?<=[\d.])[ed][-+]?\d)*$/i;
const DATE = /^\d+([-./])\d+\1\d{2,4}$|^\d{4}-\d\d-\d\d/;
const grouped = (mark: string): RegExp =>
  new RegExp(String.raw`^[-+]?[1-9]\d{0,2}([${mark}]\d{3})+(?![\d${mark}])[.,]?\d*$`);
/** Without quotes, or the brackets of a tuple. Brackets around one number are an accountant's minus. */
const bare = (field: string): string =>
  field
    .replace(/^[\s"]*\((\d[\d.,]*)\)[\s"]*$/, '-$1')
    .replaceAll(/["()[\]{}]/g, '')
    .trim();

/** Of one line, before the file's separator is known. */
const cellsOf = (line: string): string[] => line.split(/[;\t|]/.test(line) ? /[;\t|]/ : ',').map(bare);

/** Figures alone, or at least two among the cells of a spreadsheet. Before the rows, a lone figure is a title or a count. */
function isRow(line: string, started: boolean): boolean {
  if (DATE.test(line)) return false;
  if (ONLY_FIGURES.test(line)) return started || /\d\.?"?[\s,;|]+\S/.test(line);
  return cellsOf(line).filter((cell) => FIGURE.test(cell)).length >= 2;
}

/** It was meant for a row. */
const isMistyped = (line: string, started: boolean): boolean =>
  (/^\W{0,2}\d[^\s,;|:]*[\s,;|]+(\W{0,2}\d[^\s:]*|nan|inf\w*)$/i.test(line) && !DATE.test(line)) ||
  (started && /^"?([-+.]?\d|nan|inf)/i.test(line));

/** The line above the rows is no header, but a row with a value lost. */
function isSpoilt(line: string): boolean {
  const cells = cellsOf(line);
  return (
    cells.length > 1 &&
    cells.some((cell) => FIGURE.test(cell)) &&
    cells.every((cell) => /\d$|^(|-+|#.*|n\/?a|nan|-?inf\w*|null|none)$/i.test(cell))
  );
}

function sortLines(
  file: string,
  text: string,
): Pick<NumberTable, 'header' | 'headerLine' | 'notes' | 'lines'> & { rows: string[] } {
  const sorted = {
    header: [] as string[],
    headerLine: 1,
    notes: [] as string[],
    rows: [] as string[],
    lines: [] as number[],
  };
  let [stray, spoilt] = [0, -1];
  text.split(/\r\n|\r|\n/).forEach((whole, k) => {
    if (whole.length > 20_000)
      refuseLine(file, k + 1, 'this is no row of a table. Save it as text, with one point to a line.');
    const padded = whole
      .replaceAll(/[！-～]/g, (wide) => wide.normalize('NFKC'))
      .replaceAll('−', '-')
      .replaceAll('\x1a', '');
    const [line, started] = [padded.trim(), sorted.rows.length > 0];
    if (!/[\p{L}\d]/u.test(line)) return;
    const isComment = COMMENT.test(line);
    const row = padded.replace(/((?<=[\d ])(#|\/\/)|\t#\s| [%!]).*/, '');
    if (!isComment && isRow(row.trim(), started)) {
      // Settings above the header, as instruments write them, only look like rows.
      if (
        stray > 0 &&
        ONLY_FIGURES.test(row) &&
        sorted.rows.length < 10 &&
        !sorted.rows.some((each) => ONLY_FIGURES.test(each))
      ) {
        sorted.header.push(...sorted.rows.splice(0), ...sorted.notes.splice(0));
        [sorted.lines, sorted.headerLine, stray] = [[], k, 0];
      }
      if (stray > 0)
        refuseLine(file, stray, 'this is not a row of numbers. Mend it, or start it with #. A file holds one table.');
      if (!started && spoilt === k) refuseLine(file, k, 'this row has lost a value. Mend it, or start it with #.');
      sorted.rows.push(row);
      sorted.lines.push(k + 1);
      return;
    }
    if (!isComment && isMistyped(line, started))
      refuseLine(file, k + 1, `"${line.slice(0, 40)}" is not a row of numbers. Mend it, or start it with #.`);
    (started ? sorted.notes : sorted.header).push(isComment ? line.replace(/^[#/%!*;\s]+/, '') : padded);
    if (!started && (!isComment || /^#[A-Z/]+[\d!?]*[,;\t]/.test(line)) && isSpoilt(padded)) spoilt = k + 1;
    if (!started) sorted.headerLine = k + 1;
    else if (!isComment) stray ||= k + 1;
  });
  return sorted;
}

/** The first separator that a row has parts the fields of all. Commas come last, since they may be decimal. */
function splitRows(rows: readonly string[]): { separator: string; fields: string[][] } {
  const has = (pattern: RegExp): boolean => rows.some((row) => pattern.test(row.trim()));
  const by = (pattern: RegExp, trim = true): string[][] =>
    rows.map((row) =>
      (trim ? row.trim() : row)
        .split(pattern)
        .map(bare)
        .map((field) =>
          // Spaces and apostrophes may group digits.
          /^[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?$/.test(field)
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
    if (!fields.some((row) => row.some((field) => /^\S*\d\s+[-+.]?\d\S*$/.test(field))))
      return { separator: 'tabs', fields };
  }
  if (has(/\|/)) return { separator: 'bars', fields: by(/\|/) };
  if (has(/",|,"/)) return { separator: 'commas', fields: by(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/) };
  const spaced = has(/,\s|\s,/) ? by(/,\s+|\s+,\s*|,$/) : [];
  if (spaced.length > 0 && spaced.every((row) => row.filter(Boolean).length > 1))
    return { separator: 'commas', fields: spaced };
  return has(/\d"?\s+"?[-+.]?\d/) && rows.every((row) => ONLY_FIGURES.test(row))
    ? { separator: 'spaces', fields: by(/\s+/) }
    : { separator: 'commas', fields: by(/,/) };
}

/** The decimal mark. The other mark may only group thousands. */
function decimalMark(file: string, rows: readonly string[][], lines: readonly number[]): string {
  const firstWith = (test: (field: string) => boolean): number =>
    rows.findIndex((row) => row.some((field) => FIGURE.test(field) && test(field)));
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
  const { rows, ...parts } = sortLines(file, text);
  const { lines } = parts;
  if (rows.length === 0)
    throw new InputError(`${file} has no rows of numbers. Save the table as text, with one point to a line.`);
  const { separator, fields } = splitRows(rows);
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
  if (odd >= 0 || width < 2) {
    const hint = separator === 'commas' ? ' Decimal commas need another separator, such as a semicolon.' : '';
    refuseLine(
      file,
      lines[Math.max(odd, 0)],
      `this row has ${filled[Math.max(odd, 0)]} value(s), where ${Math.max(filled[0], 2)} are needed. Mend it.${hint}`,
    );
  }

  const mark = decimal ?? decimalMark(file, fields, lines);
  const other = mark === '.' ? ',' : '.';
  const thousands = grouped(other);
  const valueOf = (field = ''): number => {
    const plain = (thousands.test(field) ? field.replaceAll(other, '') : field.replace(other, '?')).replace(mark, '.');
    return NUMBER.test(plain) ? Number(plain.replace(/d/i, 'e')) : NaN;
  };
  const column = (place: number): number[] =>
    fields.map((row, n) => {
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
  const numeric = Array.from({ length: width }, (_, k) => k).filter(
    (k) => 2 * fields.filter((row) => FIGURE.test(row.at(k) ?? '')).length > fields.length,
  );
  if (numeric.length < 2)
    refuseLine(file, lines[0], 'the table needs two columns of numbers. Save it with one point to a line.');
  const format = `${rows.length} rows from line ${lines[0]}, ${encoding}, parted by ${separator}${mark === ',' ? ', with decimal commas' : ''}`;
  return { file, ...parts, width, numeric, column, format };
}
