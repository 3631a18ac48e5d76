import type { LossFile } from '../schema/fit.js';
import { partSuffix } from '../tables/cells.js';
import type { Label } from '../tables/labels.js';
import { bodyOf, columnLabel, joinedLabel, markOf, numbersIn, textOfRow, type Records } from '../tables/records.js';
import { refuseLine } from '../tables/rows.js';
import { isBlank, isFigure, type Row, type Sheet } from '../tables/sheet.js';
import { plain, unitOf, type Unit } from '../tables/units.js';
import { givenUnit, isLoss, MOST_FLUX, roleOf } from './columns.js';

// A datasheet's grid of losses, with B down its side and the frequency across its top or the other way round, as a long table.

const FLUXES = ['B', 'J', 'Bpp', 'Jpp', 'ΔB'];
const isAxis = (role = ''): boolean => role === 'frequency' || FLUXES.includes(role);

/** A column's place on the axis across the top, and the rest of its label. */
interface Heading {
  readonly value: string;
  readonly unit?: Unit;
  readonly rest: string;
}

/** As in "50 Hz", "P at 1.5 T (W/kg)" and "P_400Hz". */
function headingOf(cell: string): Heading | undefined {
  const found =
    /(?<![\d.,])(\d[\d.,]*(?:e[-+]?\d+)?)[ _]?([kKM]?H[zZ]|khz|hz|m?T|k?G|[Tt]esla|[Gg]auss)(?![\p{L}\d/])/u.exec(
      plain(cell),
    );
  if (!found) return undefined;
  const rest = plain(cell)
    .replace(found[0], ' ')
    .replace(/\(\s*\)|\b(at|bei)\b|@|\b[fBJ]\w*\s*=/g, ' ')
    .replace(/^[\s_,]+|[\s_,]+$/g, '');
  return { value: `${found[1]}${found[2]}`, unit: unitOf(found[2]), rest };
}

/** The headings in this row, if it is the top of a grid. */
function topOf(
  { cells, isComment }: Row,
  next: Row | undefined,
  isForced: boolean,
): (Heading | undefined)[] | undefined {
  if (!next) return undefined;
  const named = cells.map(headingOf);
  const bases = named.flatMap((heading) => heading?.unit?.base ?? []);
  if (bases.length > 1 && bases.every((base) => base === bases[0])) {
    const isAbove = (k: number): boolean => named[k] !== undefined;
    return named.findLastIndex(Boolean) < next.cells.length + 1 && [...cells.keys()].some(isAbove) ? named : undefined;
  }
  // One column of losses, as in "B (T), P at 50 Hz (W/kg)".
  if (
    bases.length === 1 &&
    !cells.some(isFigure) &&
    cells.some((cell, k) => !named[k] && isAxis(roleOf(columnLabel(cell)))) &&
    named.some((heading) => heading && roleOf(columnLabel(heading.rest)) === 'loss')
  )
    return named;
  const first = isForced ? Math.max(1, cells.findIndex(isFigure)) : cells.findIndex(isFigure);
  const values = cells.slice(first).filter(Boolean);
  if (isComment || first < 1 || values.length < 2 || !values.every(isFigure)) return undefined;
  const side = next.cells[first - 1];
  const isSide = isFigure(side)
    ? !/\d/.test(cells[first - 1]) || isForced
    : !next.cells.some(isFigure) && isAxis(roleOf(columnLabel(side ?? '')));
  return isSide ? cells.map((value, k) => (k >= first && value ? { value, rest: '' } : undefined)) : undefined;
}

/** The names of axes in a text, in their order, as in "B (T) \ f (Hz)". */
const axesIn = (text: string): Label[] =>
  text
    .split(/\\|\s\/\s|(?<=[)\]])\s*[/|,]?\s*(?=\p{L})|\svs\.?\s|[↓→]|(?<=^[BJf])\/(?=[BJf]$)/u)
    .map((part) => columnLabel(part.trim()))
    .filter((label) => isAxis(roleOf(label)));

/** Whether the loss rises more steeply with the first than with the second, as it does with B than with f. */
function isSteeper(records: Records, first: number, second: number, loss: number): boolean {
  const [x, y, p] = [first, second, loss].map((place) =>
    numbersIn(
      {
        ...records,
        rows: records.rows.map((row) => ({ ...row, cells: row.cells.map((cell) => partSuffix(cell).figure) })),
      },
      place,
    ).map((value) => Math.log(Math.max(value, 1e-30))),
  );
  const covariance = (u: number[], v: number[]): number =>
    u.reduce((sum, value, n) => sum + value * v[n], 0) -
    (u.reduce((a, b) => a + b) * v.reduce((a, b) => a + b)) / u.length;
  const [xy, xp, yp] = [covariance(x, y), covariance(x, p), covariance(y, p)];
  return covariance(y, y) * xp - xy * yp > covariance(x, x) * yp - xy * xp;
}

/** The long table, and what its columns hold. Undefined if the sheet is no grid. */
export function gridOf(
  sheet: Sheet,
  keys: Pick<LossFile, 'grid' | 'units' | 'columns'>,
): { records: Records; roles: (string | undefined)[] } | undefined {
  const { file, rows } = sheet;
  if (keys.columns && !keys.grid) return undefined;
  const isLong = ({ cells }: Row): boolean =>
    ['frequency', 'loss'].every((role) =>
      cells.some((cell) => !/\d ?k?Hz/.test(cell) && roleOf(columnLabel(cell)) === role),
    ) && cells.some((cell) => FLUXES.includes(roleOf(columnLabel(cell)) ?? ''));
  const firstRow = rows.findIndex(
    ({ cells, isComment }) => !isComment && isFigure(cells.find(Boolean)) && isFigure(cells[0]),
  );
  const candidates = rows.slice(0, Math.min(firstRow < 0 ? 40 : firstRow + 1, 40));
  if (!keys.grid && candidates.some((row) => isLong(row) && !row.cells.some(isFigure))) return undefined;
  const tops = candidates.map((row, k) =>
    topOf(row, rows.at(k + 1), keys.grid !== undefined && ((k === firstRow && k === 0) || !isFigure(row.cells[0]))),
  );
  const at = tops.findIndex(Boolean);
  let top = tops[at];
  if (!top) {
    if (keys.grid)
      refuseLine(
        file,
        rows.at(0)?.line ?? 1,
        'no row holds the values across the top of a grid. Mend it, or remove the key "grid".',
      );
    return undefined;
  }
  const fail: (problem: string) => never = (problem) => refuseLine(file, rows[at].line, problem);
  const start = rows.findIndex((row, k) => k > at && !row.isComment && row.cells.some(isFigure));
  const { body, below } = start < 0 ? fail('the grid has no rows of numbers.') : bodyOf(sheet, start);
  if (body.length === 0) fail('the grid has no rows of numbers.');
  let corner = rows[at].cells;
  if (!sheet.hasBlanks) {
    // Between spaces, the corner may have any number of words, or none.
    const count = top.filter(Boolean).length;
    if (count !== body[0].cells.length - 1)
      fail(
        `there are ${count} headings above ${body[0].cells.length - 1} columns of losses. Write a dash for each blank.`,
      );
    corner = [corner.filter((_, k) => !top?.[k]).join(' ')];
    top = [undefined, ...top.filter(Boolean)];
  }
  const headings = top;
  const between = rows
    .slice(at + 1, start)
    .filter(({ isComment, cells }) => !isComment && (sheet.hasBlanks || cells.length === headings.length));
  const first = headings.findIndex(Boolean);
  const width = body.reduce((most, { cells }) => Math.max(most, cells.findLastIndex(Boolean) + 1), first + 1);
  const above = rows.slice(0, at);
  const labels = Array.from({ length: width }, (_, k) =>
    joinedLabel([headings[k]?.rest ?? corner.at(k), ...between.map(({ cells }) => cells.at(k))]),
  );
  // Each frequency may have its own column of B, and others beside its losses.
  const isOwnSide = (k: number): boolean =>
    k >= first && FLUXES.includes(roleOf(labels[k]) ?? '') && between.length > 0 && !isFigure(between[0].cells[k]);
  const places = [...labels.keys()].filter(
    (k) =>
      k >= first &&
      !isOwnSide(k) &&
      (roleOf(labels[k]) === 'loss' ||
        (!labels[k].unit && !labels[k].strange && (headings[k] ?? labels[k].text === '') && roleOf(labels[k]) !== 'H')),
  );
  const sideOf = (k: number): number =>
    Math.max(
      first - 1,
      labels.findLastIndex((_, j) => j < k && isOwnSide(j)),
    );
  if (places.length === 0 || sideOf(places[0]) < 0)
    fail('the grid needs its values of B or of the frequency in a column before the losses.');
  const headingAt = (k: number): Heading =>
    headings[k] ??
    (labels[k].text ? headings.findLast((heading, j) => j < k && heading) : undefined) ??
    fail(`column ${k + 1} has no heading. Mend it. Decimal commas need another separator, such as a semicolon.`);
  const used = places.filter((k) => body.some(({ cells }) => !isBlank(cells.at(k))));
  const twice = used.find((k, n) => used.slice(0, n).some((j) => headingAt(j).value === headingAt(k).value));
  if (twice !== undefined)
    fail(`${headingAt(twice).value} heads several columns of losses. Keep those of one specimen and temperature.`);
  if (new Set(used.flatMap((k) => labels[k].unit?.name ?? [])).size > 1)
    fail('the columns of losses have different units. Keep those of one.');

  const side = sideOf(places[0]);
  const others = [...labels.keys()].filter((k) => k < first && k !== side);
  const long = used.flatMap((k) =>
    body.flatMap(({ cells, line }) =>
      isBlank(cells.at(k))
        ? []
        : {
            cells: [cells.at(sideOf(k)) ?? '', headingAt(k).value, cells[k], ...others.map((j) => cells.at(j) ?? '')],
            line,
            column: k + 1,
          },
    ),
  );
  if (long.length === 0) fail('the grid has no losses.');
  const around = [...above, ...between].flatMap(({ cells }) => cells);
  const inCorner = axesIn(labels[side].text);
  const axes = [
    ...inCorner,
    ...axesIn(corner.at(side) ?? ''),
    ...between.flatMap(({ cells }) => axesIn(cells.at(side) ?? '')),
    ...around.toReversed().flatMap(axesIn),
  ];
  const ofCells = (place: number): Unit | undefined => {
    const suffix = long.map(({ cells }) => partSuffix(cells[place]).suffix).find((each) => each?.base);
    return suffix?.base && { ...suffix, ofCells: true };
  };
  const titles = [...above.map(textOfRow), corner.slice(0, first).join(' '), ...between.map(textOfRow), ...below];
  const axisLabel = (base: 'Hz' | 'T', place: number): Label => {
    const own = axes.filter((label) => (roleOf(label) === 'frequency') === (base === 'Hz'));
    const label = own.find(({ unit }) => unit) ?? own.at(0);
    const text = base === 'Hz' ? 'frequency' : 'B';
    return { text, name: text, ...(label && !/\d/.test(label.text) ? label : {}), unit: ofCells(place) ?? label?.unit };
  };
  const flux =
    keys.grid?.find((role) => role !== 'frequency') ??
    axes.map(roleOf).find((role) => role !== 'frequency') ??
    (/polari[sz]a|\bJ(max|peak|pk)?\b/.test([...titles, ...rows[at].cells].join(' ')) ? 'J' : 'B');
  const mark = markOf(sheet, long);
  const lossUnit = used.map((k) => labels[k].unit).find(isLoss) ?? ofCells(2);
  const oriented = (isFluxDown: boolean): Records => ({
    file,
    labels: [
      axisLabel(isFluxDown ? 'T' : 'Hz', 0),
      axisLabel(isFluxDown ? 'Hz' : 'T', 1),
      { text: 'loss', name: 'loss', unit: lossUnit },
      ...others.map((k) => labels[k]),
    ],
    headerLine: rows[at].line,
    titles,
    rows: long,
    mark,
    format: `a grid of ${long.length} losses from line ${body[0].line}, with ${isFluxDown ? `${flux} down its side and the frequency` : `the frequency down its side and ${flux}`} across its top, ${sheet.format}${mark === ',' ? ', with decimal commas' : ''}`,
  });

  /** By the key, the units in the cells, the size of B, or else the corner together with the slopes. */
  function isFluxDown(): boolean {
    if (keys.grid) return keys.grid[0] !== 'frequency';
    const [down, across] = [ofCells(0), ofCells(1)];
    if (down ?? across) return down ? down.base === 'T' : across?.base === 'Hz';
    const [mayBeDown, mayBeAcross] = [0, 1].map((place) => {
      const records = oriented(place === 0);
      const factor = (givenUnit(file, keys.units, 'T') ?? records.labels[place].unit)?.factor ?? 1;
      return numbersIn(records, place).every((value) => value * factor <= MOST_FLUX * (flux.endsWith('pp') ? 2 : 1));
    });
    if (mayBeDown !== mayBeAcross) return mayBeDown;
    const named = between.flatMap(({ cells }) => axesIn(cells.at(side) ?? '')).at(0) ?? inCorner.at(0);
    if (named && (roleOf(named) !== 'frequency') === isSteeper(oriented(true), 0, 1, 2))
      return roleOf(named) !== 'frequency';
    return fail(
      'it is not clear which way round the grid is. Say what runs down its side and what across its top, as in grid = ["B", "frequency"], with units = ["mT", "kHz"].',
    );
  }

  const records = oriented(isFluxDown());
  const axisRoles = roleOf(records.labels[0]) === 'frequency' ? ['frequency', flux] : [flux, 'frequency'];
  return { records, roles: [...axisRoles, 'loss', ...others.map((k) => roleOf(labels[k]))] };
}
