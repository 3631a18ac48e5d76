import { InputError } from '../../errors.js';
import { inUnit, partSuffix } from './cells.js';
import { labelOf, type Label } from './labels.js';
import { decimalMark, numberReader } from './numbers.js';
import { FIGURE, refuseLine } from './rows.js';
import { isBlank, isFigure, type Row, type Sheet } from './sheet.js';
import { plain, unitOf, type Unit } from './units.js';

/** A table with a label for each column and a record in each row. Its cells may be text, or blank. */
export interface Records {
  readonly file: string;
  readonly labels: readonly Label[];
  readonly headerLine: number;
  /** The text above the labels, and below the rows. */
  readonly titles: readonly string[];
  readonly rows: readonly (Row & { readonly column?: number })[];
  /** The decimal mark. */
  readonly mark: string;
  readonly format: string;
}

const QUALIFIER = /\b(peak[- ]to[- ]peak|pk?[- ]?pk?|peak|max|dc|ac|typ(ical)?)\b\.?/gi;

/** Words such as "peak" move from the unit to the name, as in "B (mT, peak)". */
export function columnLabel(text: string): Label {
  const moved = plain(text).replace(/[([]([^()[\]]*)[)\]]/g, (all, inner: string) => {
    const words = inner.replace(/(?<=[TG])_?(pp|pk|peak)$/, ' $1');
    const rest = words.replaceAll(QUALIFIER, '').replaceAll(/^[\s,]+|[\s,]+$/g, '');
    return rest !== words && unitOf(rest) ? ` ${words.match(QUALIFIER)?.join(' ') ?? ''} (${rest})` : all;
  });
  return { ...labelOf(moved), text };
}

/** A name above a unit makes one label. */
export const joinedLabel = (cells: readonly (string | undefined)[]): Label =>
  columnLabel(
    cells
      .filter((cell): cell is string => !isBlank(cell) || cell === '%')
      .map((cell, k) => ((k > 0 || cell === 'Hz') && unitOf(cell) ? `(${cell})` : cell))
      .join(' '),
  );

export const filledCount = ({ cells }: Row): number => cells.filter(Boolean).length;
const figureCount = ({ cells }: Row): number => cells.filter(isFigure).length;
export const textOfRow = ({ cells }: Row): string => cells.filter(Boolean).join(' ');

export const markOf = ({ file, mark }: Sheet, rows: readonly Row[]): string =>
  mark ??
  decimalMark(
    file,
    rows.map(({ cells }) => cells.map((cell) => partSuffix(cell).figure)),
    rows.map(({ line }) => line),
  );

/** The rows of a table from `start` on, and the remarks below it. A header that is printed again is passed over. */
export function bodyOf(sheet: Sheet, start: number): { body: Row[]; below: string[] } {
  const header = new Set(sheet.rows.slice(0, start).map(textOfRow));
  const rest = sheet.rows.slice(start).filter((row) => !row.isComment);
  const end = rest.findLastIndex(
    (row) =>
      row.cells.some(isFigure) &&
      (figureCount(row) > 1 || isFigure(row.cells.find(Boolean)) || filledCount(row) >= filledCount(rest[0])),
  );
  const body = rest.slice(0, end + 1);
  const stray = body.find((row) => !row.cells.some(isFigure));
  if (stray)
    refuseLine(
      sheet.file,
      stray.line,
      `${header.has(textOfRow(stray)) ? 'a second table starts here' : 'this is not a row of numbers'}. Mend it, or start it with #. A file or a sheet holds one table.`,
    );
  const spoilt = rest
    .slice(end + 1)
    .find(({ cells }) => /^[-+.]?\d\S*\d\S*$|^\d+[.,]\d/.test(cells[0]) && !/\p{L}{3}/u.test(cells[0]));
  if (spoilt) refuseLine(sheet.file, spoilt.line, 'this is not a row of numbers. Mend it, or start it with #.');
  const short = sheet.hasBlanks ? undefined : body.find(({ cells }) => cells.length !== body[0].cells.length);
  if (short)
    refuseLine(
      sheet.file,
      short.line,
      `this row has ${short.cells.length} value(s), and line ${body[0].line} has ${body[0].cells.length}. Between spaces, write a dash for each blank.`,
    );
  return { body, below: rest.slice(end + 1).map(textOfRow) };
}

/** `isKnown` tells a column's label from the words of a title. */
export function recordsOf(sheet: Sheet, isKnown: (label: Label) => boolean): Records {
  const { file, rows } = sheet;
  const isData = (row: Row): boolean =>
    !row.isComment && figureCount(row) > 1 && 2 * figureCount(row) >= filledCount(row);
  const first = rows.findIndex(
    (row, k) =>
      isData(row) && (k + 1 === rows.length || rows[k + 1].cells.some(isFigure) || !rows.slice(k + 1).some(isData)),
  );
  const named = rows
    .slice(0, first < 0 ? 100 : first)
    .findLastIndex(
      (row) => figureCount(row) === 0 && row.cells.filter((cell) => isKnown(columnLabel(cell))).length > 1,
    );
  const after = named < 0 ? first : rows.findIndex((row, k) => k > named && !row.isComment && row.cells.some(isFigure));
  const { body, below } = after < 0 ? { body: [], below: [] } : bodyOf(sheet, after);
  if (body.length === 0)
    throw new InputError(`${file} has no rows of numbers. Save the table with one point to a line.`);
  const width = body.reduce((most, { cells }) => Math.max(most, cells.findLastIndex(Boolean) + 1), 0);
  const isLabels = (row: Row, k: number): boolean =>
    figureCount(row) === 0 &&
    (sheet.hasBlanks || row.cells.length === width) &&
    (k === named ||
      (k > named && named >= 0 && !row.isComment) ||
      (filledCount(row) > 1 && 2 * filledCount(row) > width && row.cells.findLastIndex(Boolean) < width + 2));
  const above = rows.slice(0, after);
  const header = above.filter(
    (row, k) =>
      isLabels(row, k) &&
      (k >= named && named >= 0
        ? true
        : k >= after - 3 &&
          !(named >= 0 && row.isComment) &&
          (named < 0 ||
            (k === named - 1 &&
              rows[named].cells.every((cell) => isBlank(cell) || columnLabel(cell).name.length < 2)))),
  );
  const across = header.reduce((most, { cells }) => Math.max(most, cells.findLastIndex(Boolean) + 1), 0);
  const over =
    across > 0 && !header.some(({ isComment }) => isComment)
      ? body.find(({ cells }) => cells.slice(across).some(isFigure))
      : undefined;
  if (over)
    refuseLine(
      file,
      over.line,
      `this row has more values than the header has labels. Mend it. Decimal commas need another separator, such as a semicolon.`,
    );
  const lacking = body.find(({ cells }) => cells.length < width && cells.length < body[0].cells.length);
  if (lacking && body.filter(({ cells }) => cells.length === lacking.cells.length).length < body.length / 10)
    refuseLine(
      file,
      lacking.line,
      `this row has ${lacking.cells.length} value(s), where ${width} are needed. Mend it.`,
    );
  const labels = Array.from({ length: Math.max(width, across) }, (_, k) => {
    const label = joinedLabel(header.map(({ cells }) => cells.at(k)));
    const suffix =
      (label.unit ?? label.strange)
        ? undefined
        : body.map(({ cells }) => partSuffix(cells.at(k) ?? '').suffix).find((each) => each?.base);
    return suffix?.base ? { ...label, unit: { ...suffix, ofCells: true } } : label;
  });
  const mark = markOf(sheet, body);
  return {
    file,
    labels,
    headerLine: (header.at(0) ?? body[0]).line,
    titles: [...above.filter((row) => !header.includes(row)).map(textOfRow), ...below],
    rows: body,
    mark,
    format: `${body.length} rows from line ${body[0].line}, ${sheet.format}${mark === ',' ? ', with decimal commas' : ''}`,
  };
}

export const placeOf = ({ line, column }: Records['rows'][number]): string =>
  `line ${line}${column ? `, column ${column}` : ''}`;

export function refuseRow({ file, rows }: Records, n: number, problem: string): never {
  throw new InputError(`${file}, ${placeOf(rows[n])}: ${problem}`);
}

export const nameOfColumn = ({ labels }: Records, place: number): string =>
  labels[place].text ? `"${labels[place].text.slice(0, 40)}"` : `column ${place + 1}`;

/** In SI units if `unit` is given, and else as written, without a sign %. A blank cell is refused, unless it stands for `blank`. */
export function numbersIn(records: Records, place: number, unit?: Unit, blank?: number): number[] {
  const valueOf = numberReader(records.mark);
  const fail = (n: number, problem: string): never =>
    refuseRow(records, n, `${nameOfColumn(records, place)} ${problem}`);
  const texts = records.rows.map(({ cells }) => cells.at(place) ?? '');
  const cells = texts.map((text) => (unit ? partSuffix(text) : { figure: text.replace(/\s*%$/, '') }));
  const numbers = cells.map(({ figure }, n) => {
    const value = valueOf(figure);
    if (Number.isFinite(value)) return value;
    if (blank !== undefined && isBlank(figure)) return 0;
    const remedy = FIGURE.test(figure)
      ? `Mend it, or set decimal if "${records.mark}" is not the mark`
      : 'Mend the row, or start it with #';
    return fail(n, `has ${figure ? `"${texts[n].slice(0, 40)}"` : 'nothing'} where a number should be. ${remedy}.`);
  });
  const values = unit
    ? inUnit(numbers, cells, unit, fail).map((value) => Number((value * unit.factor).toPrecision(15)))
    : numbers;
  return values.map((value, n) => (blank !== undefined && isBlank(texts[n]) ? blank : value));
}
