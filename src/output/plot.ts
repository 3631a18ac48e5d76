import type { TopLevelSpec } from 'vega-lite';
import { peakOf, prefixOf } from './figures.js';

export type Chart = TopLevelSpec;

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
export const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#555555', '#b8a800'];

/** Vega is large, so it is loaded only to plot. */
export async function renderSvg(chart: Chart): Promise<string> {
  const [vega, lite] = await Promise.all([import('vega'), import('vega-lite')]);
  const config = {
    background: 'white',
    legend: { labelLimit: 260, labelFontSize: 11 },
    range: { category: COLOURS },
    axis: { gridColor: '#ececec', labelFontSize: 11, titleFontSize: 12, titleFontWeight: 'normal' },
  } as const;
  return new vega.View(vega.parse(lite.compile(chart, { config }).spec), { renderer: 'none' }).toSVG();
}

export interface Curve {
  readonly name: string;
  readonly x: readonly number[];
  readonly y: readonly number[];
  /** Curves of one style get the same dashes. */
  readonly style?: number;
}

export interface Axis {
  readonly title: string;
  /** It gets the prefix that suits the values. */
  readonly unit?: string;
  readonly log?: boolean;
  readonly whole?: boolean;
  /** It need not reach zero. */
  readonly tight?: boolean;
}

const DASHES = [
  [1, 0],
  [6, 3],
  [2, 2],
  [8, 3, 2, 3],
];
const MOST_POINTS = 1200;

/** The places of the points worth drawing: the ends of each stretch, and its lowest and highest. */
function thinned(y: readonly number[]): number[] {
  const stretch = Math.ceil((4 * y.length) / MOST_POINTS);
  if (stretch <= 4) return [...y.keys()];
  return Array.from({ length: Math.ceil(y.length / stretch) }, (_, k) => {
    const part = y.slice(k * stretch, (k + 1) * stretch);
    const extremes = [Math.min, Math.max].map((pick) => part.indexOf(part.reduce((a, b) => pick(a, b))));
    return [...new Set([0, ...extremes, part.length - 1])].map((n) => k * stretch + n);
  }).flat();
}

/** Curves through their points in order. Users' names are only ever values here, never fields or expressions. */
export function lineChart(
  curves: readonly Curve[],
  across: Axis,
  up: Axis,
  { step = false, point = false } = {},
): Chart {
  const [x, y] = [across, up].map(({ title, unit, log, tight, whole }, k) => {
    const largest = peakOf(curves.flatMap((curve) => (k ? curve.y : curve.x)));
    const [prefix, factor] = unit && !log ? prefixOf(largest) : ['', 1];
    const encoding = {
      field: k ? 'y' : 'x',
      type: 'quantitative',
      title: unit ? `${title} (${prefix}${unit})` : title,
      scale: { type: log ? 'log' : 'linear', nice: k > 0, ...(log ? {} : { zero: !tight }) },
      axis: log ? { format: '~e', tickCount: 5 } : { tickCount: 6, ...(whole ? { tickMinStep: 1, format: 'd' } : {}) },
    } as const;
    return { factor, encoding };
  });
  const values = curves.flatMap(({ name, ...curve }) =>
    thinned(curve.y).flatMap((n) =>
      up.log && !(curve.y[n] > 0) ? [] : { name, n, x: curve.x[n] / x.factor, y: curve.y[n] / y.factor },
    ),
  );
  const domain = curves.map(({ name }) => name);
  const legend = {
    title: null,
    orient: 'bottom',
    columns: domain.some(({ length }) => length > 18) ? 2 : 3,
    labelLimit: 180,
    symbolType: 'stroke',
  } as const;
  return {
    width: 400,
    height: 230,
    data: { values },
    mark: { type: 'line', strokeWidth: 1.7, interpolate: step ? 'step-before' : 'linear', point, aria: false },
    encoding: {
      x: x.encoding,
      y: y.encoding,
      order: { field: 'n', type: 'quantitative' },
      color: { field: 'name', type: 'nominal', scale: { domain }, legend },
      strokeDash: {
        field: 'name',
        type: 'nominal',
        scale: { domain, range: curves.map(({ style = 0 }) => DASHES[style % DASHES.length]) },
        legend,
      },
    },
  };
}
