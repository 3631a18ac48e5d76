import { loss } from '../../src/index.js';
import { writeCase, writeScratch } from './solve.js';

export const PARTS = [
  { weight: 0.2, pinning: 0 },
  { weight: 0.5, pinning: 30, mobility: [5, 1] },
  { weight: 0.3, pinning: 90, mobility: [8, 2] },
];
export const STEEL = { law: 'frohlich-kennelly', relative_permeability: 6000, saturation: 1.8, hysteresis: PARTS };

export const cellOf = (mesh, grain = 'steel') => ({ law: 'cell', mesh, regions: { grain, insulator: 'air' } });
export const SHEET = cellOf({ shape: 'lamination', normal: 'z', size: 0.35, unit: 'mm', fill: 0.9 });

export const csv = (header, rows) => writeScratch('table.csv', [header, ...rows].join('\n'));

/** Rows are [frequency, amplitude, duty, bias]. `source` is a file, or its materials. */
export function lossesAt(source, rows, { of = 'B', ...options } = {}) {
  const points = csv(
    `frequency (Hz),${of} (T),duty,bias (A/m)`,
    rows.map(([f, B, duty = -1, bias = 0]) => [f, B, duty, bias]),
  );
  return loss(typeof source === 'string' ? source : writeCase({ materials: source }), {
    points,
    threads: 1,
    ...options,
  });
}

export const grid = (frequencies, amplitudes) => frequencies.flatMap((f) => amplitudes.map((B) => [f, B]));

/** A table of losses, as a known material has them. */
export async function measure(materials, rows) {
  const results = await lossesAt(materials, rows);
  return csv(
    'frequency (Hz),B (T),H (A/m),loss (W/m3)',
    results.map((row) => [row.frequency_Hz, row.B_T, row.H_A_per_m, row.loss_W_per_m3]),
  );
}
