import { InputError } from '../../errors.js';
import { labelOf, type Label } from './labels.js';
import { refuseLine } from './rows.js';
import { isBlank, isFigure, type Row, type Sheet } from './sheet.js';
import { plain, unitOf } from './units.js';

// Where the titles, the labels and the rows of a sheet are.

const QUALIFIER = /\b(peak[- ]to[- ]peak|pk?[- ]?pk?|peak|max|dc|ac|typ(ical)?)\b\.?/gi;

/** Words such as "peak" move from the unit to the name, as in "B (mT, peak)". */
export function columnLabel(text: string): Label {
  const moved = plain(text.slice(0, 200))
    .replace(/[([]([^()[\]]*)[)\]]/g, (all, inner: string) => {
      const words = inner.replace(/(?<=[TG])_?(pp|pk|peak)$/, ' $1');
      const rest = words.replaceAll(QUALIFIER, '').replaceAll(/^[\s,]+|[\s,]+$/g, '');
      return rest !== words && unitOf(rest) ? ` ${words.match(QUALIFIER)?.join(' ') ?? ''} (${rest})` : all;
    })
    .replace(/(?<=^\D*)(^|[\s_/])([kM]?Hz)$/, ' ($2)');
  return { ...labelOf(moved), text };
}

/** A name above a unit makes one label. */
export const joinedLabel = (cells: readonly (string | undefined)[]): Label =>
  columnLabel(
    cells
      .filter((cell): cell is string => !isBlank(cell))
      .map((cell, k) => (k > 0 && (unitOf(cell) ?? /^(°|%)/.test(cell)) ? `(${cell})` : cell))
      .join(' '),
  );

const filledCount = ({ cells }: Row): number => cells.filter(Boolean).length;
const figureCount = ({ cells }: Row): number => cells.filter(isFigure).length;
const isData = (row: Row): boolean =>
  !row.isComment && figureCount(row) > 1 && 2 * figureCount(row) >= filledCount(row);
export const textOfRow = ({ cells }: Row): string => cells.filter(Boolean).join(' ');
export const widthOf = (rows: readonly Row[]): number =>
  rows.reduce((most, { cells }) => Math.max(most, cells.findLastIndex(Boolean) + 1), 0);

const NO_ROW = 'this is not a row of numbers. Mend it, or start it with #.';

/** The rows of a table from `start` on, and the remarks below it. */
export function bodyOf({ file, rows, hasBlanks }: Sheet, start: number): { body: Row[]; below: string[] } {
  const rest = rows.slice(start).filter((row) => !row.isComment);
  // A row with its numbers mistyped still has the shape of one.
  const isRow = (row: Row): boolean =>
    isData(row) ||
    (isFigure(row.cells[0]) && (hasBlanks || filledCount(row) <= filledCount(rest[0]))) ||
    /^[-+]?\d*[.,]?\d[^\s)]{0,8}$/.test(textOfRow(row)) ||
    (filledCount(row) === filledCount(rest[0]) &&
      filledCount(row) > 1 &&
      !row.cells.some((cell) => /\p{L}\s\p{L}|:$/u.test(cell)) &&
      (hasBlanks || figureCount(row) > 0));
  const end = Math.max(rest.findLastIndex(isRow), 0) + 1;
  const body = rest.slice(0, end);
  const stray = body.find((row) => figureCount(row) === 0);
  if (stray) refuseLine(file, stray.line, `${NO_ROW} A file or a sheet holds one table.`);
  const total = body.find(({ cells }) => /^(total|sum|summe|mean|average):?$/i.test(cells.find(Boolean) ?? ''));
  if (total) refuseLine(file, total.line, 'this row sums up others, and is no point. Remove it, or start it with #.');
  const short = hasBlanks ? undefined : body.find(({ cells }) => cells.length !== body[0].cells.length);
  if (short)
    refuseLine(
      file,
      short.line,
      `this row has ${short.cells.length} value(s), and line ${body[0].line} has ${body[0].cells.length}. Between spaces, write a dash for each blank.`,
    );
  return { body, below: rest.slice(end).map(textOfRow) };
}

export interface Layout {
  readonly header: readonly Row[];
  readonly body: readonly Row[];
  /** The text above the labels, and below the rows. */
  readonly titles: readonly string[];
}

const isUnit = (cell: string): boolean =>
  /^[([].*[)\]]$|^(in )?[°%]|^-$/.test(cell) || unitOf(cell.replace(/^in /, '')) !== undefined;

/** `isKnown` tells a column's label from the words of a title. */
export function layoutOf(sheet: Sheet, isKnown: (label: Label) => boolean): Layout {
  const { file, rows, hasBlanks } = sheet;
  const knownIn = (row: Row): Label[] => (figureCount(row) > 0 ? [] : row.cells.map(columnLabel).filter(isKnown));
  // Settings above the labels may look like rows.
  const firstPair = rows.findIndex(
    (row, k) => isData(row) && rows.slice(k, k + 3).every((each) => each.isComment === true || figureCount(each) > 0),
  );
  const top = rows.slice(0, firstPair < 0 ? 100 : firstPair);
  const tests: ((row: Row) => boolean)[] = [
    (row) => knownIn(row).filter(({ name }) => name !== '').length > 1 && !row.cells.filter(Boolean).every(isUnit),
    (row) => knownIn(row).length > 1,
    (row) => knownIn(row).length > 0 && rows.slice(-3).every((last) => filledCount(last) === filledCount(row)),
  ];
  const named = tests.map((test) => top.findLastIndex(test)).find((k) => k >= 0) ?? -1;
  const start =
    named < 0
      ? rows.findIndex(isData)
      : rows.findIndex((row, k) => k > named && !row.isComment && figureCount(row) > 0);
  if (start < 0) throw new InputError(`${file} has no rows of numbers. Save the table with one point to a line.`);
  const { body, below } = bodyOf(sheet, start);
  const width = widthOf(body);
  const above = rows.slice(0, start);
  const isWide = (row: Row): boolean =>
    figureCount(row) === 0 && filledCount(row) > Math.max(1, width / 2) && widthOf([row]) < width + 2;
  const header = above.filter((row, k) => {
    if (!hasBlanks && row.cells.length !== width) return false;
    if (named < 0) return k >= start - 2 && isWide(row);
    if (k <= named)
      return k === named || (k === named - 1 && isWide(row) && rows[named].cells.filter(Boolean).every(isUnit));
    if (row.cells.some(isUnit) || (!row.isComment && knownIn(row).length > 0 && filledCount(row) > 1)) return true;
    return !row.isComment && filledCount(row) > 1 && refuseLine(file, row.line, NO_ROW);
  });
  const isOver = ({ cells }: Row): boolean =>
    cells.slice(Math.max(...header.map((row) => row.cells.length))).some(isFigure);
  const over = header.length > 0 ? body.find(isOver) : undefined;
  if (over)
    refuseLine(
      file,
      over.line,
      'this row has more values than the header has labels. Mend it. Decimal commas need another separator, such as a semicolon.',
    );
  return { header, body, titles: [...above.filter((row) => !header.includes(row)).map(textOfRow), ...below] };
}

/** In these, a blank has a meaning of its own. */
export const mayBeBlank = ({ text }: Label): boolean => /duty|bias|dc|note|remark|comment|^d\d?$/i.test(text);

/** Writes a value that heads a group of rows, as a merged cell does, into all of them. Such columns come first. */
export function filledDown(body: readonly Row[], labels: readonly Label[]): { rows: readonly Row[]; note: string } {
  const blanks = (k: number): number => body.filter(({ cells }) => !cells[k]).length;
  const full = labels.findIndex((_, k) => blanks(k) === 0);
  const places = [...labels.keys()].filter(
    (k) => k < full && body[0].cells[k] && !mayBeBlank(labels[k]) && blanks(k) >= Math.max(2, 0.4 * body.length),
  );
  if (places.length === 0) return { rows: body, note: '' };
  let last = body[0].cells;
  const rows = body.map((row) => {
    last = row.cells.map((cell, k) => cell || (places.includes(k) ? last[k] : ''));
    return { ...row, cells: last };
  });
  return {
    rows,
    note: `, where a blank in column ${places.map((k) => k + 1).join(' or ')} repeats the value above it`,
  };
}
