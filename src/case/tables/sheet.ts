import { InputError, messageOf } from '../../errors.js';
import { MOST_BYTES, readInput } from '../files.js';
import type { SheetKeys } from '../schema/fit.js';
import { partSuffix } from './cells.js';
import { MOST_COLUMNS, splitRows } from './numbers.js';
import { COMMENT, FIGURE, readLines, refuseLine, rewriteSuffixes, withoutRemark, type TextFile } from './rows.js';

export interface Row {
  readonly cells: readonly string[];
  /** From 1. */
  readonly line: number;
  readonly isComment?: boolean;
}

/** The cells of a text file or of one sheet of a workbook, without its empty rows. */
export interface Sheet {
  /** With the sheet's name. */
  readonly file: string;
  readonly rows: readonly Row[];
  readonly format: string;
  /** The decimal mark, if it is known. */
  readonly mark?: string;
  /** Whether an empty cell keeps its place, which it cannot between spaces. */
  readonly hasBlanks: boolean;
}

export const isFigure = (cell = ''): boolean => FIGURE.test(cell) || FIGURE.test(partSuffix(cell).figure);
export const isBlank = (cell = ''): boolean => /^([-–—―_./*\s]*|n\.?\/?a\.?|nan|none|null|#n\/a)$/i.test(cell);
export const isWorkbook = (file: string): boolean => /\.(xls[xmb]?|ods|numbers)$/i.test(file);

const SEPARATORS: Partial<Record<string, string>> = { semicolons: ';', tabs: '\t', bars: '|', commas: ',' };

/** Quotes and closed brackets keep a separator in its cell. */
function cellsBetween(text: string, mark: string): string[] {
  if (!/["([]/.test(text)) return text.split(mark);
  const cell = new RegExp(String.raw`((?:"[^"]*"|(?<=\p{L} ?)[([][^()[\]\t;]{0,40}[)\]]|[^${mark}])*)[${mark}]`, 'guy');
  return [...(text + mark).matchAll(cell)].map(([, inner]) => inner);
}

/** A unit stays with the name or the number before it. */
const wordsOf = (text: string): string[] =>
  rewriteSuffixes(text, (word) => word).match(
    /"[^"]*"|[([][^)\]]*[)\]]|[^\s([]+(?:\s?[([][^)\]]*[)\]]|\s+in\s+\S+|\s+\/\s+\S+)?/g,
  ) ?? [];

function tidy(cell: string): string {
  const text = cell.replaceAll('"', '').trim();
  return /^[-+]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?(\s?\p{L}[\p{L}/]*)?$/u.test(text)
    ? text.replaceAll(/[\s'’]/g, '')
    : text;
}

function sheetOfText({ file, encoding, lines }: TextFile, mark?: string): Sheet {
  const long = lines.find(({ text }) => text.length > 20_000 || text.includes('\0'));
  if (long)
    refuseLine(file, long.line, 'this is no row of a table. Save it as text with one point to a line, or as .xlsx.');
  const filled = lines.filter(({ text }) => /[\p{L}\d]/u.test(text));
  const isComment = (text: string): boolean => COMMENT.test(text.trim()) && !/^#[A-Z/]+[\d!?]*[,;\t]/.test(text);
  // The rows with the fewest words tell the separator.
  const sample = filled
    .filter(({ text }) => !isComment(text) && /\d\D*[\s,;|]\D*\d/.test(text))
    .slice(-200)
    .map(({ text }) => withoutRemark(text));
  const words = sample.map((text) => text.match(/\p{L}{2,}/gu)?.length ?? 0);
  const usual = words.toSorted((a, b) => a - b)[words.length >> 1];
  const body = sample.filter((_, k) => words[k] <= usual);
  const found = splitRows(body.map((text) => text.replaceAll(/[–—―]/g, '-'))).separator;
  const separator = found === 'commas' && !body.some((text) => text.includes(',')) ? 'spaces' : found;
  const between = SEPARATORS[separator];
  const rows = filled.map(({ text, line }): Row => {
    const content = isComment(text) ? text.replace(/^[#/%!*;\s]+/, '') : text.replace(/(?<=[\d ])(#\s|\/\/).*/, '');
    const cells = (between ? cellsBetween(content, between) : wordsOf(content)).map(tidy);
    return { cells, line, isComment: isComment(text) };
  });
  return { file, rows, mark, format: `${encoding}, parted by ${separator}`, hasBlanks: between !== undefined };
}

const textOf = (value: unknown): string =>
  typeof value === 'number'
    ? String(Number(value.toPrecision(15)))
    : typeof value === 'string'
      ? tidy(value.replaceAll(/\s+/g, ' ').replaceAll('−', '-'))
      : value === null
        ? ''
        : JSON.stringify(value).replaceAll('"', '');

async function sheetOfWorkbook(file: string, keys: SheetKeys, referrer?: string): Promise<Sheet> {
  const bytes = readInput(file, referrer, MOST_BYTES.table / 8);
  const { default: readWorkbook } = await import('read-excel-file/node');
  const sheets = await readWorkbook(bytes).catch((error: unknown) => {
    const reason = /\.xls[xm]$/i.test(file)
      ? messageOf(error).slice(0, 100).replace(/\.$/, '')
      : 'its format is not read';
    throw new InputError(
      `${file} cannot be read as a workbook: ${reason}. Save it as .xlsx with no password, or as CSV.`,
    );
  });
  const names = sheets.map(({ sheet }) => `"${sheet}"`).join(', ');
  const chosen = sheets.filter(({ sheet, data }, k) =>
    keys.sheet === undefined
      ? data.filter((row) => row.filter((value) => isFigure(textOf(value))).length > 1).length > 1 ||
        sheets.length === 1
      : keys.sheet === k + 1 || String(keys.sheet).trim().toLowerCase() === sheet.trim().toLowerCase(),
  );
  if (chosen.length === 0)
    throw new InputError(
      `${file} has no ${keys.sheet === undefined ? 'sheet with a table of numbers' : `sheet "${keys.sheet}"`}. Its sheets are: ${names}.`,
    );
  if (chosen.length > 1)
    throw new InputError(
      `${file} has several sheets that may be meant. Choose one of ${names}, as in sheet = "${chosen[0].sheet}".`,
    );
  const [{ sheet, data }] = chosen;
  // The decimal mark is only that of numbers which are stored as text.
  const written = (value: unknown): string =>
    typeof value === 'number' && keys.decimal === ',' ? textOf(value).replace('.', ',') : textOf(value);
  const rows = data
    .map((values, k) => ({ cells: values.map(written), line: k + 1 }))
    .filter(({ cells }) => cells.some(Boolean))
    .map((row) => ({ ...row, isComment: row.cells[0].startsWith('# ') }));
  return { file: `${file}, sheet "${sheet}"`, rows, mark: keys.decimal, format: 'a workbook', hasBlanks: true };
}

/** `referrer` is the place that names the file. */
export async function readSheet(file: string, keys: SheetKeys, referrer?: string): Promise<Sheet> {
  if (keys.sheet !== undefined && !isWorkbook(file))
    throw new InputError(`${file} is no .xlsx workbook, so it has no sheets. Remove the key "sheet".`);
  const sheet = isWorkbook(file)
    ? await sheetOfWorkbook(file, keys, referrer)
    : sheetOfText(readLines(file, referrer), keys.decimal);
  const wide = sheet.rows.find(({ cells }) => cells.findLastIndex(Boolean) >= 4 * MOST_COLUMNS);
  if (wide)
    refuseLine(
      sheet.file,
      wide.line,
      `the limit is ${4 * MOST_COLUMNS} columns. Save the table with one point to a line.`,
    );
  const margin = sheet.rows.reduce(
    (least, { cells, isComment }) =>
      isComment || !cells.some(Boolean) ? least : Math.min(least, cells.findIndex(Boolean)),
    Infinity,
  );
  const rows = sheet.rows.map((row) => (row.isComment ? row : { ...row, cells: row.cells.slice(margin) }));
  return {
    ...sheet,
    rows,
    format:
      margin > 0 && margin < Infinity
        ? `${sheet.format}, with columns counted from the first that is filled`
        : sheet.format,
  };
}
