import type { RunResult } from '../run/solve.js';
import { counted, duration, figure } from '../output/figures.js';
import { lossTexts } from '../output/loss-texts.js';
import { aligned } from './format.js';

/** Below this P_eddy/P_mag, eddy currents change B by about as little. */
const STATIC_RATIO = 0.01;

/** "core.joule_W" and 2 → "core 2 W" */
function quantities(values: Readonly<Record<string, number>>): string {
  const texts = Object.entries(values).map(([column, value]) => {
    const [, name = '', unit = ''] = /^(.*?)(?:\.?joule|\.voltage|\.current)?_(W_per_m3|[WVTA])$/s.exec(column) ?? [];
    return `${name} ${figure(value)} ${unit.replace('_per_m3', '/m³')}`.trim();
  });
  return texts.join(', ') || 'none';
}

/** Adds each region's hysteresis and excess loss to its Joule loss. */
function totals(losses: Readonly<Record<string, number>>): Record<string, number> {
  const sums = new Map<string, number>();
  for (const [column, value] of Object.entries(losses)) {
    const key = column.replace(/(hysteresis|excess)(_W(_per_m3)?)$/, 'joule$2');
    sums.set(key, (sums.get(key) ?? 0) + value);
  }
  return Object.fromEntries(sums);
}

/** A row for the columns that match, unless there are none, or too many to read. */
function row(title: string, values: Readonly<Record<string, number>>, pattern: RegExp): string[][] {
  const all = Object.entries(values).filter(([column]) => pattern.test(column));
  const noise = 1e-3 * Math.max(...all.map(([, value]) => value));
  const entries = all.filter(([column, value]) => value >= noise || !column.endsWith('_T'));
  return entries.length > 0 && entries.length <= 12 ? [[title, quantities(Object.fromEntries(entries))]] : [];
}

export function summary({ out, record }: RunResult): string {
  if (record.steps === 0) return `Stopped before the first step. Results: ${out} (go on with --resume)\n`;
  const { periods, mean, mean_density = {}, peak, peak_current = {}, eddy_to_magnetic: ratios } = record.last_period;
  const span =
    periods > 1 - 1e-6
      ? `the last period${record.periodic?.reached ? ', which is periodic' : ''}`
      : `${figure(periods, 2)} of a period`;
  const advice = (ratio: number): string => (ratio < STATIC_RATIO && periods > 0.25 ? ' (static cells would do)' : '');
  const ratioTexts = Object.entries(ratios).map(([name, ratio]) => `${name} ${figure(ratio, 2)}${advice(ratio)}`);
  const iterations = figure(record.macro_iterations / record.steps, 2);
  return aligned([
    [
      record.status === 'complete' ? 'Solved' : 'Stopped after',
      `${counted(record.steps, 'step')}, ${counted(record.cells, 'cell')}, ${counted(iterations, 'iteration')} a step${record.halved_steps ? `, ${record.halved_steps} in halves` : ''}`,
    ],
    ['Mean losses', `${quantities(totals(mean))}, over ${span}`],
    ...row('Loss density', totals(mean_density), /\.joule_W_per_m3$/),
    ...lossTexts(record.last_period).flatMap(({ region, total, parts }) => [
      ['Total loss', `${region} ${total.join(', ')}`],
      ['', parts.map(({ name, value, share }) => `${name} ${value} (${share})`).join(', ')],
    ]),
    ...row('Peak voltage', peak, /_V$/),
    ...row('Peak current', peak_current, /_A$/),
    ...row('Peak flux density', peak, /_T$/),
    ...Object.entries(record.reduction).map(([name, { order, modes, points, observed_error }]) => [
      'Reduced cells',
      `${name}: ${order === 'full' ? 'full order' : `${modes} modes, ${points} points, observed error ${figure(observed_error, 2)}`}`,
    ]),
    ...(ratioTexts.length > 0 ? [['P_eddy/P_mag', ratioTexts.join(', ')]] : []),
    [
      'Time',
      `${duration(record.wall_s)} (CPU ${duration(record.cpu_s)}) on ${counted(record.ranks, 'rank')}, ${record.transport}, ${record.kernels} kernels`,
    ],
    ['Results', record.status === 'complete' ? out : `${out} (go on with --resume)`],
  ]);
}
