// The report of a fit: the model as lines, against the data as points.
import { figure, quantity } from '../figures.js';
import { escapeHtml, htmlPage, htmlTable } from '../html.js';
import { renderSvg, type Chart } from '../plot.js';
import { errorRows, type FitRecord, type FittedCurve, type FittedRow } from './record.js';

/** A line goes through the points of one `path`, or else of one name. */
interface Mark {
  readonly name: string;
  readonly path?: number;
  readonly x: number;
  readonly y: number;
}
type Scale = readonly [title: string, type: 'log' | 'linear'];

const MOST = { series: 8, loops: 5 };

const someOf = <Item>(items: readonly Item[], most: number): Item[] =>
  items.filter(
    (_, k) =>
      Math.floor(((k - 1) * (most - 1)) / (items.length - 1)) !== Math.floor((k * (most - 1)) / (items.length - 1)) ||
      k === 0,
  );

function chart(across: Scale, up: Scale, points: readonly Mark[], lines: readonly Mark[] = []): Chart {
  const [x, y] = [across, up].map(([title, type], k) => ({
    field: k ? 'y' : 'x',
    type: 'quantitative' as const,
    title,
    scale: { type, nice: type === 'linear' },
    axis: type === 'log' ? { format: '~g', tickCount: 5 } : { tickCount: 6 },
  }));
  const domain = [...new Set([...points, ...lines].map(({ name }) => name))];
  const legend = domain.length > 1 ? ({ title: null, orient: 'bottom', columns: 3 } as const) : null;
  const color = { field: 'name', type: 'nominal', scale: { domain }, legend } as const;
  const shown = (marks: readonly Mark[]): object[] =>
    marks.flatMap((mark, n) =>
      (across[1] === 'log' && mark.x <= 0) || (up[1] === 'log' && mark.y <= 0) ? [] : { ...mark, n },
    );
  return {
    width: 400,
    height: 260,
    layer: [
      { data: { values: shown(points) }, mark: { type: 'point', size: 18, aria: false }, encoding: { x, y, color } },
      {
        data: { values: shown(lines) },
        mark: { type: 'line', strokeWidth: 1.4, aria: false },
        encoding: { x, y, color, detail: { field: 'path' }, order: { field: 'n', type: 'quantitative' } },
      },
    ],
  };
}

/** Measured frequencies and biases scatter about their nominal values. */
const nominal = (value: number, unit: string): string => quantity(Number(value.toPrecision(2)), unit);

function seriesOf({ frequency_Hz, duty, bias_A_per_m }: FittedRow, widestBias: number): string {
  const bias = Math.abs(bias_A_per_m) > 0.02 * widestBias ? `, ${nominal(bias_A_per_m, 'A/m')}` : '';
  return `${nominal(frequency_Hz, 'Hz')}${duty ? `, duty ${figure(duty, 1)}` : ''}${bias}`;
}

function lossCharts({ rows: all, range }: FitRecord): [string, Chart][] {
  if (all.length === 0) return [];
  const rows = all.toSorted((a, b) => a.frequency_Hz - b.frequency_Hz);
  const nameOf = (row: FittedRow): string => seriesOf(row, range.bias?.[1] ?? 0);
  const plotted = rows.filter(({ unit }) => unit === rows[0].unit);
  const series = [...new Set(plotted.map(nameOf))].map((name) => plotted.filter((row) => nameOf(row) === name));
  const longest = Math.max(...series.map(({ length }) => length));
  const drawn = someOf(
    series.filter(({ length }) => 2 * length > longest),
    MOST.series,
  ).flatMap((own) => own.toSorted((a, b) => a.amplitude_T - b.amplitude_T));
  const marks = (key: 'measured' | 'model' | 'measured_H_A_per_m' | 'model_H_A_per_m'): Mark[] =>
    drawn.map((row) => ({ name: nameOf(row), x: row.amplitude_T, y: row[key] ?? 0 }));
  const errors = (key: 'amplitude_T' | 'frequency_Hz'): Mark[] =>
    (['model', 'left_out'] as const).flatMap((kind) =>
      rows.flatMap((row) => {
        const name = kind === 'model' ? 'fitted' : 'left out of a trial fit';
        return row[kind] ? { name, x: row[key], y: 100 * (row[kind] / row.measured - 1) } : [];
      }),
    );
  const flux: Scale = [`Peak ${rows[0].of} (T)`, 'log'];
  const error: Scale = ['Error of the loss (%)', 'linear'];
  const peaks = chart(flux, ['Peak H (A/m)', 'log'], marks('measured_H_A_per_m'), marks('model_H_A_per_m'));
  return [
    ['Loss', chart(flux, [`Loss (${rows[0].unit})`, 'log'], marks('measured'), marks('model'))],
    ['Error against the flux', chart(flux, error, errors('amplitude_T'))],
    ['Error against the frequency', chart(['Frequency (Hz)', 'log'], error, errors('frequency_Hz'))],
    ['Peak field', peaks],
  ];
}

function curveChart(curve: FittedCurve, title: string): Chart {
  const [measured, model] = [curve.measured, curve.model].map((values) =>
    values.map((y, k) => ({ name: '', x: curve.H_A_per_m[k], y })),
  );
  return chart(['H (A/m)', 'log'], [title, 'linear'], measured, model);
}

function loopCharts({ loops }: FitRecord): [string, Chart][] {
  return someOf(loops, MOST.loops).map((loop) => {
    const [measured, model] = [loop.measured_H_A_per_m, loop.model_H_A_per_m].map((H) =>
      H.map((x, k) => ({ name: '', x, y: loop.B_T[k] })),
    );
    const title = `Loop to ${figure(Math.max(...loop.B_T), 3)} T${loop.frequency_Hz ? ` at ${quantity(loop.frequency_Hz, 'Hz')}` : ''}`;
    return [title, chart(['H (A/m)', 'linear'], ['B (T)', 'linear'], measured, [...model, model[0]])];
  });
}

const UNITS = { frequency: 'Hz', flux: 'T', bias: 'A/m' };

export async function fitPage(record: FitRecord): Promise<string> {
  const charts = [...lossCharts(record), ...loopCharts(record)];
  charts.push(['First magnetisation curve', curveChart(record.curve, 'B (T)')]);
  if (record.bias_curve)
    charts.push(['Permeability under bias', curveChart(record.bias_curve, 'Relative permeability')]);
  const figures = await Promise.all(
    charts.map(
      async ([title, own]) => `<figure><figcaption>${escapeHtml(title)}</figcaption>${await renderSvg(own)}</figure>`,
    ),
  );
  const facts = {
    ...Object.fromEntries(
      Object.entries(record.range).map(([key, span]) => [
        `Range of the ${key}`,
        span.map((value) => quantity(value, UNITS[key as keyof typeof UNITS])).join(' to '),
      ]),
    ),
    'Initial permeability': record.initial_permeability,
    'Saturation (T)': record.saturation_T,
    Fill: record.fill,
    'Conductivity (S/m)': record.conductivity_S_per_m,
  };
  const [header, ...errors] = errorRows(record);
  const estimated = record.rows.filter((row) => row.estimated).length;
  const remarks = [
    record.source && `Source: ${record.source}`,
    (record.errors.left_out ?? record.errors.loops_left_out) &&
      'A trial fit left a fifth of the data out, and its error there says how well the law interpolates. The final fit used them too.',
    estimated > 0 &&
      `The cell is large, so ${record.rows.length - estimated} of the ${record.rows.length} rows were solved in it. The others are estimates, corrected by those.`,
    record.kind === 'sheet' && 'B and the losses are those of the steel alone.',
  ];
  const paragraphs = (kind: string, texts: readonly (string | false | undefined)[]): string[] =>
    texts.flatMap((text) => (text ? `<p class="${kind}">${escapeHtml(text)}</p>` : []));
  const parts = record.hysteresis.map(({ weight, pinning, mobility = [] }) => [weight, pinning, ...mobility]);
  const body = [
    ...paragraphs('warning', record.warnings),
    htmlTable(header, errors),
    ...paragraphs('remark', remarks),
    '<h2>The model (lines) against the data (points)</h2>',
    `<div class="gallery">${figures.join('\n')}</div>`,
    '<h2>The material</h2>',
    htmlTable(
      ['Quantity', 'Value'],
      Object.entries(facts).filter(([, value]) => value !== undefined),
    ),
    `<h3>The parts of ${escapeHtml(record.grain)}</h3>`,
    htmlTable(['Weight', 'Pinning (A/m)', 'α (T/s per A/m)', 'β (T/s per (A/m)²)'], parts),
  ];
  return htmlPage(`The fit of ${record.material}`, body.join('\n'));
}
