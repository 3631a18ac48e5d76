import type { LossFile } from '../schema/fit.js';
import type { Label } from '../tables/labels.js';
import { columnLabel } from '../tables/layout.js';
import { numbersIn, unitOfCells, type Records } from '../tables/records.js';
import { refuseLine } from '../tables/rows.js';
import { givenUnit, MOST_FLUX, type Table } from './columns.js';
import { isAxis, roleOf } from './roles.js';

// Which of a grid's axes is the frequency, and which the flux density.

/** The names of axes in a text, in their order, as in "B (T) \ f (Hz)". */
export const axesIn = (text = ''): Label[] =>
  text
    .split(/\\|\s\/\s(?=[BJf])|(?<=[)\]])\s*[/|,]?\s*(?=\p{L})|\svs\.?\s|[↓→]|(?<=^[BJf])\/(?=[BJf]$)/u)
    .map((part) => columnLabel(part.trim()))
    .filter((label) => isAxis(roleOf(label)));

const sum = (values: readonly number[]): number => values.reduce((a, b) => a + b, 0);
const covariance = (u: readonly number[], v: readonly number[]): number =>
  sum(u.map((value, n) => value * v[n])) - (sum(u) * sum(v)) / u.length;

/** Whether a power law through the losses is steeper down the side than across the top, as it is in B than in f. */
function isSteeperDown(records: Records): boolean {
  const [x, y, p] = [0, 1, 2].map((place) =>
    numbersIn(records, place, unitOfCells(records.rows, place)).map((value) => Math.log(Math.max(value, 1e-30))),
  );
  const [xy, xp, yp] = [covariance(x, y), covariance(x, p), covariance(y, p)];
  return covariance(y, y) * xp - xy * yp > covariance(x, x) * yp - xy * xp;
}

/** What the text around a grid says of its axes. */
export interface Axes {
  /** The name above the side's values. */
  readonly side?: Label;
  /** The nearest come first. */
  readonly all: readonly Label[];
  readonly isPolarisation: boolean;
}

/** Labels the first two columns of `records`, which hold the values of the side and of the top. */
export function withAxes(records: Records, axes: Axes, keys: Pick<LossFile, 'grid' | 'units'>): Table {
  const { file, rows, labels } = records;
  const flux =
    keys.grid?.find((role) => role !== 'frequency') ??
    axes.all.map(roleOf).find((role) => role !== 'frequency') ??
    (axes.isPolarisation ? 'J' : 'B');
  const labelAt = (place: number, isFlux: boolean): Label => {
    const own = axes.all.filter((label) => (roleOf(label) !== 'frequency') === isFlux && !/\d/.test(label.text));
    const text = isFlux ? flux : 'frequency';
    const label = own.find(({ unit }) => unit) ?? own.at(0) ?? { text, name: text };
    return { ...label, unit: unitOfCells(rows, place) ?? label.unit };
  };
  const mayBeFlux = (place: number): boolean => {
    const factor = (givenUnit(file, keys.units, 'T') ?? labelAt(place, true).unit)?.factor ?? 1;
    return numbersIn(records, place, { name: 'T', base: 'T', factor }).every(
      (value) => value <= MOST_FLUX * (flux.endsWith('pp') ? 2 : 1),
    );
  };
  // By the key, the units in the cells, the size of B, or else the corner together with the slopes.
  const [down, across] = [0, 1].map((place) => unitOfCells(rows, place)?.base);
  const isNamedFlux = axes.side && roleOf(axes.side) !== 'frequency';
  let isFluxDown: boolean;
  if (keys.grid) isFluxDown = keys.grid[0] !== 'frequency';
  else if (down ?? across) isFluxDown = down ? down === 'T' : across === 'Hz';
  else if (mayBeFlux(0) !== mayBeFlux(1)) isFluxDown = mayBeFlux(0);
  else if (isNamedFlux === isSteeperDown(records)) isFluxDown = isNamedFlux;
  else
    refuseLine(
      file,
      records.headerLine,
      'it is not clear which way round the grid is. Say what runs down its side and what across its top, as in grid = ["B", "frequency"], with units = ["mT", "kHz"].',
    );
  const names = isFluxDown ? [flux, 'frequency'] : ['frequency', flux];
  return {
    records: {
      ...records,
      labels: [labelAt(0, isFluxDown), labelAt(1, !isFluxDown), ...labels.slice(2)],
      format: `a grid of ${names[0]} down its side and ${names[1]} across its top, ${records.format}`,
    },
    roles: [...names, 'loss', ...labels.slice(3).map(roleOf)],
  };
}
