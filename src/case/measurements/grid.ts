import type { LossFile } from '../schema/fit.js';
import type { Label } from '../tables/labels.js';
import { bodyOf, filledDown, joinedLabel, textOfRow, widthOf } from '../tables/layout.js';
import { formatOf, markOf, unitOfCells } from '../tables/records.js';
import { refuseLine } from '../tables/rows.js';
import { isBlank, isFigure, type Row, type Sheet } from '../tables/sheet.js';
import { type Table } from './columns.js';
import { axesIn, withAxes } from './grid-axes.js';
import { findTop, type Top } from './grid-top.js';
import { FLUXES, isAxis, isLoss, isWholeLoss, roleOf } from './roles.js';

// A datasheet's grid of losses, with B down its side and the frequency across its top or the other way round, as a long table.

/** A column of losses, the column of its values down the side, and its value across the top. */
interface LossColumn {
  readonly place: number;
  readonly side: number;
  readonly value: string;
}

/** A heading may span several columns: other quantities, and a B of its own. */
function lossColumns(
  top: Top,
  labels: readonly Label[],
  body: readonly Row[],
  fail: (problem: string) => never,
): LossColumn[] {
  const first = top.findIndex(Boolean);
  const isSide = (label: Label, k: number): boolean =>
    k === first - 1 || (k >= first && FLUXES.includes(roleOf(label) ?? ''));
  const columns = labels.flatMap((label, place) => {
    const isBare =
      !roleOf(label) &&
      !label.unit &&
      !label.strange &&
      !/VA|A\/m|Oe|perm|µ|μ/.test(label.text) &&
      (top[place] !== undefined || label.text === '');
    if (place < first || !(isWholeLoss(label) || isBare) || body.every(({ cells }) => isBlank(cells.at(place))))
      return [];
    const heading = label.text ? top.findLast((each, k) => k <= place && each) : top[place];
    if (!heading)
      fail(`column ${place + 1} has no heading. Mend it. Decimal commas need another separator, such as a semicolon.`);
    const before = labels.findLastIndex((each, k) => k < place && isSide(each, k));
    const side = before >= 0 ? before : labels.findIndex((each, k) => !top[k] && isAxis(roleOf(each)));
    return { place, side, value: heading.value };
  });
  if (columns.length === 0 || columns[0].side < 0)
    fail('a grid needs a column of B or of the frequency, and the losses after it.');
  const twice = columns.find(({ value }, n) => columns.findIndex((other) => other.value === value) < n);
  if (twice) fail(`${twice.value} heads several columns of losses. Keep those of one specimen and temperature.`);
  for (const key of ['place', 'side'] as const)
    if (new Set(columns.flatMap((column) => labels[column[key]].unit?.name ?? [])).size > 1)
      fail('the columns have different units. Keep those of one.');
  return columns;
}

/** Undefined if the sheet is no grid. */
export function gridOf(sheet: Sheet, keys: Pick<LossFile, 'grid' | 'units' | 'columns'>): Table | undefined {
  const { file, rows, hasBlanks } = sheet;
  const found = keys.columns && !keys.grid ? undefined : findTop(sheet, keys.grid !== undefined);
  if (!found && keys.grid)
    refuseLine(
      file,
      rows.at(0)?.line ?? 1,
      'no row holds the values across the top of a grid. Mend it, or remove the key "grid".',
    );
  if (!found) return undefined;
  const { at } = found;
  const fail: (problem: string) => never = (problem) => refuseLine(file, rows[at].line, problem);
  const start = rows.findIndex((row, k) => k > at && !row.isComment && row.cells.some(isFigure));
  if (start < 0) fail('the grid has no rows of numbers.');
  const { body, below } = bodyOf(sheet, start);
  // Between spaces, the corner may have any number of words, or none.
  const top = hasBlanks ? found.top : [undefined, ...found.top.filter(Boolean)];
  const corner = hasBlanks ? rows[at].cells : [rows[at].cells.filter((_, k) => !found.top[k]).join(' ')];
  if (!hasBlanks && top.length !== body[0].cells.length)
    fail(
      `there are ${top.length - 1} headings above ${body[0].cells.length - 1} columns of losses. Write a dash for each blank.`,
    );
  const [above, between] = [rows.slice(0, at), rows.slice(at + 1, start)];
  const aligned = between.filter(({ isComment, cells }) => !isComment && (hasBlanks || cells.length === top.length));
  const under = (k: number): (string | undefined)[] => aligned.map(({ cells }) => cells.at(k));
  const labels = Array.from({ length: widthOf(body) }, (_, k) =>
    joinedLabel([top[k]?.rest ?? corner.at(k), ...under(k)]),
  );
  const columns = lossColumns(top, labels, body, fail);
  const [{ side }] = columns;
  const others = [...labels.keys()].filter((k) => k < top.findIndex(Boolean) && k !== side);
  const filled = filledDown(body, labels.slice(0, top.findIndex(Boolean)));
  const long = columns.flatMap((column) =>
    filled.rows
      .filter(({ cells }) => !isBlank(cells.at(column.place)))
      .map(({ cells, line }) => ({
        cells: [cells.at(column.side) ?? '', column.value, cells[column.place], ...others.map((k) => cells[k])],
        line,
        column: column.place + 1,
      })),
  );
  const titles = [
    ...above.map(textOfRow),
    corner.filter((_, k) => !top[k]).join(' '),
    ...between.map(textOfRow),
    ...below,
  ];
  const atSide = [...under(side).flatMap((cell) => axesIn(cell)), ...axesIn(corner.at(side))];
  const around = [...above, ...between].toReversed().flatMap(({ cells }) => cells.flatMap((cell) => axesIn(cell)));
  const unit = [...columns.map(({ place }) => labels[place].unit), unitOfCells(long, 2)].find(isLoss);
  const mark = markOf(sheet, long);
  const blank = { text: '', name: '' };
  return withAxes(
    {
      file,
      labels: [blank, blank, { text: 'loss', name: 'loss', unit }, ...others.map((k) => labels[k])],
      headerLine: rows[at].line,
      titles,
      rows: long,
      mark,
      format: formatOf(sheet, body, mark) + filled.note,
    },
    {
      side: atSide.find(({ name }) => name !== ''),
      all: [...axesIn(labels[side].text), ...atSide, ...around].sort(
        (a, b) => Number(a.name === '') - Number(b.name === ''),
      ),
      isPolarisation: /polari[sz]a|\bJ(max|peak|pk)?\b(?!\/)/.test([...titles, ...rows[at].cells].join(' ')),
    },
    keys,
  );
}
