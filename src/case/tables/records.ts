import { InputError } from '../../errors.js';
import { counted } from '../../output/figures.js';
import { inUnit, partSuffix } from './cells.js';
import type { Label } from './labels.js';
import { filledDown, joinedLabel, layoutOf, mayBeBlank, widthOf } from './layout.js';
import { decimalMark, numberReader } from './numbers.js';
import { FIGURE, refuseLine } from './rows.js';
import { isBlank, isFigure, type Row, type Sheet } from './sheet.js';
import type { Unit } from './units.js';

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

export const markOf = ({ file, mark }: Sheet, rows: readonly Row[]): string =>
  mark ??
  decimalMark(
    file,
    rows.map(({ cells }) => cells.map((cell) => partSuffix(cell).figure)),
    rows.map(({ line }) => line),
  );

export const formatOf = ({ format }: Sheet, body: readonly Row[], mark: string): string =>
  `${counted(body.length, 'row')} from line ${body[0].line}, ${format}${mark === ',' ? ', with decimal commas' : ''}`;

/** The first unit that the cells of a column name. */
export function unitOfCells(rows: readonly Row[], place: number): Unit | undefined {
  const suffix = rows.map(({ cells }) => partSuffix(cells.at(place) ?? '').suffix).find((each) => each?.base);
  return suffix?.base && { ...suffix, ofCells: true };
}

/** `isKnown` tells a column's label from the words of a title. */
export function recordsOf(sheet: Sheet, isKnown: (label: Label) => boolean): Records {
  const { file } = sheet;
  const { header, body, titles } = layoutOf(sheet, isKnown);
  const labels = Array.from({ length: widthOf([...header, ...body]) }, (_, k) => {
    const label = joinedLabel(header.map(({ cells }) => cells.at(k)));
    return (label.unit ?? label.strange) ? label : { ...label, unit: unitOfCells(body, k) };
  });
  // Without a separator for each empty cell, a short row may have lost any of its values.
  const needed =
    labels.findLastIndex(
      (label, k) => !mayBeBlank(label) && 2 * body.filter(({ cells }) => isFigure(cells.at(k))).length >= body.length,
    ) + 1;
  const short = body.find(({ cells }) => cells.length < needed);
  if (short)
    refuseLine(file, short.line, `this row has ${short.cells.length} value(s), where ${needed} are needed. Mend it.`);
  const { rows, note } = filledDown(body, labels);
  const mark = markOf(sheet, rows);
  return {
    file,
    labels,
    headerLine: (header.at(0) ?? body[0]).line,
    titles,
    rows,
    mark,
    format: formatOf(sheet, rows, mark) + note,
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
  const huge = values.findIndex((value) => !(Math.abs(value) < 1e30));
  if (huge >= 0) fail(huge, `has "${texts[huge].slice(0, 40)}", which is too large. Mend it.`);
  return values.map((value, n) => (blank !== undefined && isBlank(texts[n]) ? blank : value));
}
