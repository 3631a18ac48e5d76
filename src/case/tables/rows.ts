import { InputError } from '../../errors.js';
import { decodeText, MOST_BYTES, readInput } from '../files.js';
import { suffixOf } from './units.js';

export interface Line {
  readonly text: string;
  /** From 1. */
  readonly line: number;
}

export interface TextFile {
  readonly file: string;
  readonly encoding: string;
  readonly lines: readonly Line[];
}

/** The lines of a file, sorted into rows of numbers and the text around them. */
export interface Rows {
  /** The titles, labels and comments above the rows, and the line of the last. */
  readonly header: readonly string[];
  readonly headerLine: number;
  /** Comments and text further down. */
  readonly notes: readonly string[];
  /** With no space between a number and its unit. */
  readonly rows: readonly string[];
  /** Of each row. */
  readonly lines: readonly number[];
  readonly warnings: readonly string[];
}

export function refuseLine(file: string, line: number, problem: string): never {
  throw new InputError(`${file}, line ${line}: ${problem}`);
}

/** `referrer` is the place that names the file. */
export function readLines(file: string, referrer: string | undefined): TextFile {
  const { text, encoding } = decodeText(readInput(file, referrer, MOST_BYTES.table));
  const lines = text
    .replaceAll(/[！-～]/g, (wide) => wide.normalize('NFKC'))
    .replaceAll('−', '-')
    .replaceAll('\x1a', '')
    .split(/\r\n|\r|\n/);
  return { file, encoding, lines: lines.map((each, k) => ({ text: each, line: k + 1 })) };
}

export const COMMENT = /^(#|\/\/|%|!|\*|;(?![\s;]*[-+.,]?\d|[^;]*;))/;
export const FIGURE = /^[-+]?[.,]?\d[\d.,'’\s]*([ed][-+]?\d+)?$/i;
export const ONLY_FIGURES = /^["([{;,|\s]*[-+]?[.,]?\d(?:[-+\d.,;|'’"()[\]{}\s]|(?<=[\d.])[ed][-+]?\d)*$/i;
const DATE = /^\d+([-./])\d+\1\d{2,4}$|^\d{4}-\d\d-\d\d/;
/** Without quotes, or the brackets of a tuple. Brackets around one number are an accountant's minus. */
export const bare = (field: string): string =>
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

const SUFFIXED =
  /(?<=(?:^|[\s,;|"([])[-+]?[.,]?\d[\d.,]{0,40}(?:[eE][-+]?\d{1,3})?)[ \u00a0\u2009\u202f]?(\p{L}[\p{L}/·⁻¹²]{0,15})(?=$|[\s,;|")\]])/gu;

/** Rewrites each unit or SPICE factor that follows a number, with the space before it. */
export function rewriteSuffixes(line: string, rewrite: (word: string) => string): string {
  if (!/[^\d\s.,;eE+-]/.test(line)) return line;
  return line.replace(SUFFIXED, (all, word: string) => (suffixOf(word) ? rewrite(word) : all));
}

export const withoutSuffixes = (line: string): string => rewriteSuffixes(line, () => '');
export const withoutRemark = (line: string): string => line.replace(/((?<=[\d ])(#|\/\/)|\t#\s| [%!]).*/, '');
const isBlank = (line: string): boolean => !/[\p{L}\d]/u.test(line);

/** The index of the labels that plain rows follow, or 0. Above them, instruments write settings that only look like rows. */
function endOfSettings(lines: readonly Line[]): number {
  const first = lines.findIndex(({ text }) => ONLY_FIGURES.test(text) && isRow(text.trim(), false));
  const last = lines.findLastIndex(({ text }, k) => k < first && !isBlank(text) && !COMMENT.test(text.trim()));
  return last > 0 && last < 100 && !isRow(withoutSuffixes(lines[last].text).trim(), false) ? last : 0;
}

/** A row has at least `least` numbers. */
export function sortLines({ file, lines: all }: TextFile, least: 1 | 2): Rows {
  const long = all.find(({ text }) => text.length > 20_000);
  if (long) refuseLine(file, long.line, 'this is no row of a table. Save it as text, with one point to a line.');
  const [header, notes, rows, lines]: [string[], string[], string[], number[]] = [[], [], [], []];
  const settings = endOfSettings(all);
  let [headerLine, stray, spoilt] = [1, 0, NaN];
  all.forEach(({ text, line: place }, k) => {
    const [line, started] = [text.trim(), rows.length > 0];
    if (isBlank(line)) return;
    const isComment = COMMENT.test(line);
    const row = withoutRemark(text);
    const figures = withoutSuffixes(row).trim();
    // As in "50 Hz, 1.5 T".
    const isTitle = k < settings || (!started && /\d ?k?Hz/.test(row) && !all.at(k + 1)?.text.includes('Hz'));
    if (!isComment && !isTitle && isRow(figures, started || least === 1)) {
      if (stray > 0)
        refuseLine(file, stray, 'this is not a row of numbers. Mend it, or start it with #. A file holds one table.');
      if (!started && spoilt === k - 1)
        refuseLine(file, all[spoilt].line, 'this row has lost a value. Mend it, or start it with #.');
      rows.push(rewriteSuffixes(row, (word) => word));
      lines.push(place);
      return;
    }
    if (!isComment && isMistyped(line, started))
      refuseLine(file, place, `"${line.slice(0, 40)}" is not a row of numbers. Mend it, or start it with #.`);
    (started ? notes : header).push(isComment ? line.replace(/^[#/%!*;\s]+/, '') : text);
    if (!started && !isTitle && (!isComment || /^#[A-Z/]+[\d!?]*[,;\t]/.test(line)) && isSpoilt(withoutSuffixes(text)))
      spoilt = k;
    if (!started) headerLine = place;
    else if (!isComment) stray ||= place;
  });
  const last = all.findLast(({ line }) => line === headerLine)?.text ?? '';
  const hasUnits = (text = ''): boolean => withoutSuffixes(text) !== text;
  const isDoubtful =
    /^\s*[-+]?[\d.,]+[\s,;|]+[-+]?[\d.,]+\s+[^\d\s]/.test(last) ||
    (hasUnits(rows[0]) && cellsOf(withoutSuffixes(last)).some((cell) => FIGURE.test(cell)));
  const warnings =
    header.length > 0 && isDoubtful && !COMMENT.test(last.trim())
      ? [`${file}, line ${headerLine}: this looks like a row, but is taken for a title. Mend it, or start it with #.`]
      : [];
  return { header, headerLine, notes, rows, lines, warnings };
}
