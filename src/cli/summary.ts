import type { RunResult } from '../api/run.js';
import { aligned, duration, figure } from './format.js';

/** Below this P_eddy/P_mag, eddy currents change B by about as little. */
const STATIC_RATIO = 0.01;

/** "core.joule_W" and 2 → "core 2 W" */
function quantities(values: Readonly<Record<string, number>>): string {
  const texts = Object.entries(values).map(([column, value]) => {
    const [, name = '', unit = ''] = /^(.*?)(?:\.?joule|\.voltage)?_(W_per_m3|[WVT])$/s.exec(column) ?? [];
    return `${name} ${figure(value)} ${unit.replace('_per_m3', '/m³')}`.trim();
  });
  return texts.join(', ') || 'none';
}

export function summary({ out, record }: RunResult): string {
  const { periods, mean, peak, eddy_to_magnetic: ratios } = record.last_period;
  const span = periods > 1 - 1e-6 ? 'the last period' : `${figure(periods, 2)} of a period`;
  const advice = (ratio: number): string => (ratio < STATIC_RATIO ? ' (static cells would do)' : '');
  const ratioTexts = Object.entries(ratios).map(([name, ratio]) => `${name} ${figure(ratio, 2)}${advice(ratio)}`);
  const iterations = figure(record.macro_iterations / record.steps, 2);
  return aligned([
    [
      'Solved',
      `${record.steps} steps, ${record.cells} cell${record.cells === 1 ? '' : 's'}, ${iterations} iterations a step`,
    ],
    ['Mean losses', `${quantities(mean)}, over ${span}`],
    [Object.hasOwn(peak, 'Bx_T') ? 'Peak flux density' : 'Peak voltage', quantities(peak)],
    ...(ratioTexts.length > 0 ? [['P_eddy/P_mag', ratioTexts.join(', ')]] : []),
    [
      'Time',
      `${duration(record.wall_s)} (CPU ${duration(record.cpu_s)}) on ${record.ranks} ranks, ${record.transport}, ${record.kernels} kernels`,
    ],
    ['Results', out],
  ]);
}
