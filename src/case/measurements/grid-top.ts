import { columnLabel } from '../tables/layout.js';
import { isFigure, type Row, type Sheet } from '../tables/sheet.js';
import { plain, unitOf, type Unit } from '../tables/units.js';
import { FLUXES, isAxis, roleOf } from './roles.js';

// The row across the top of a grid, which has a frequency or a flux density above each column of losses.

/** A column's place on that axis, and the rest of its label. */
export interface Heading {
  readonly value: string;
  readonly unit?: Unit;
  readonly rest: string;
}

export type Top = readonly (Heading | undefined)[];

const VALUE =
  /(?<![\d.,])(\d{1,3}(?:[ '’]\d{3})+|\d[\d.,]*(?:e[-+]?\d+)?)[ _]?([kKM]?H[zZ]|k?hz|m?T|k?G|[Tt]esla|[Gg]auss)(?![\p{L}\d/])/u;

/** As in "50 Hz", "P at 1.5 T (W/kg)" and "P_400Hz". */
function headingOf(cell: string): Heading | undefined {
  const text = plain(cell.slice(0, 200));
  const found = VALUE.exec(text);
  if (!found) return undefined;
  const rest = text
    .replace(found[0], ' ')
    .replaceAll(/\(\s*\)|\b(at|bei)\b|@|\b[fBJ]\w*\s*=/g, ' ')
    .replaceAll(/^[\s_,]+|[\s_,]+$/g, '');
  return { value: found[1].replaceAll(/[ '’]/g, '') + found[2], unit: unitOf(found[2]), rest };
}

const roleIn = (cell = ''): string => roleOf(columnLabel(cell)) ?? '';

/** Headings with their units. A lone one needs the labels of a side and a loss, as in "B (T), P at 50 Hz (W/kg)". */
function namedTop({ cells }: Row, next: Row): Top | undefined {
  const top = cells.map(headingOf);
  const bases = top.flatMap((heading) => heading?.unit?.base ?? []);
  if (new Set(bases).size !== 1 || top.findLastIndex(Boolean) > next.cells.length + 20) return undefined;
  if (bases.length > 1) return top;
  const hasSide = cells.some((cell, k) => !top[k] && isAxis(roleIn(cell)));
  return hasSide && top.some((heading) => heading && (heading.rest === '' || roleIn(heading.rest) === 'loss'))
    ? top
    : undefined;
}

/** Numbers after a corner, which has the side's first value or its name below it. */
function bareTop({ cells, isComment }: Row, next: Row, isForced: boolean): Top | undefined {
  const first = Math.max(isForced ? 1 : 0, cells.findIndex(isFigure));
  const values = cells.slice(first).filter(Boolean);
  if (isComment || first < 1 || values.length < 2 || !values.every(isFigure)) return undefined;
  const side = next.cells[first - 1];
  const isSide = isFigure(side)
    ? isForced || !/^\W*\d/.test(cells[first - 1])
    : !next.cells.some(isFigure) && isAxis(roleIn(side));
  return isSide ? cells.map((value, k) => (k >= first && value ? { value, rest: '' } : undefined)) : undefined;
}

/** The labels of a long table. */
function isLong({ cells }: Row): boolean {
  const roles = cells.map((cell) => (headingOf(cell) ? '' : roleIn(cell)));
  return (
    !cells.some(isFigure) &&
    roles.includes('frequency') &&
    roles.includes('loss') &&
    roles.some((role) => FLUXES.includes(role))
  );
}

/** Its index and its headings, or undefined if the sheet is no grid. `isForced` lets even a number be the corner. */
export function findTop({ rows }: Sheet, isForced: boolean): { at: number; top: Top } | undefined {
  const firstRow = rows.findIndex(
    ({ cells, isComment }) => !isComment && isFigure(cells[0]) && cells.filter(isFigure).length > 1,
  );
  const candidates = rows.slice(0, Math.min(firstRow < 0 ? 40 : firstRow + 1, 40, rows.length - 1));
  const long = isForced ? -1 : candidates.findIndex(isLong);
  // A grid's titles may name all three too, but then frequencies follow them.
  if (long >= 0 && !candidates.slice(long + 1, long + 3).some((row, k) => namedTop(row, rows[long + k + 2])))
    return undefined;
  const tops = candidates.map((row, k) => namedTop(row, rows[k + 1]) ?? bareTop(row, rows[k + 1], isForced));
  const named = candidates.findLastIndex((row, k) => namedTop(row, rows[k + 1]));
  const at = named >= 0 ? named : tops.findIndex(Boolean);
  const top = tops.at(at);
  return at >= 0 && top ? { at, top } : undefined;
}
