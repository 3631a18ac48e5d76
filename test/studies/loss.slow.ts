import test from 'ava';
import { cellOf, lossesAt, SHEET, STEEL } from '../support/losses.js';
import { below, near, solve, writeCase } from '../support/solve.js';

const CELLS = {
  'a sheet': [SHEET, 0.9, 1e3],
  'a square grain': [cellOf({ shape: 'square', size: 0.3, unit: 'mm', fill: 0.95, refine: 0.25 }), 1, 2e3],
};
for (const [title, [core, share, frequency]] of Object.entries(CELLS)) {
  test(`the loss of ${title} is that of a run under the same flux`, async (t) => {
    const materials = { steel: { ...STEEL, conductivity: 2e6 }, core };
    const flux = { waveform: 'sine', amplitude: [0.8 * share, 0, 0] };
    const time = { frequency, steps_per_period: 200, periods: 2, integrator: 'bdf2' };
    const file = writeCase({ materials, cell: { material: 'core', flux }, time, solver: { tolerance: 1e-4 } });
    const [{ globals }, [row]] = [await solve(file), await lossesAt(file, [[frequency, 0.8]])];
    const mean = (name) => globals[name].slice(-200).reduce((sum, value) => sum + value) / 200 / share;
    for (const [column, part] of Object.entries({ joule: 'eddy', hysteresis: 'hysteresis', excess: 'excess' }))
      below(t, Math.abs(mean(`${column}_W_per_m3`) - row[`${part}_W_per_m3`]) / row.loss_W_per_m3, 4e-3, part);
    near(t, row.H_A_per_m, Math.max(...globals.Hx_A_per_m.slice(-200)), 5e-3);
  });
}

test('rows keep their order and their values, in lanes and on threads', async (t) => {
  const materials = { steel: { ...STEEL, conductivity: 2e6 }, stack: SHEET };
  const points = [
    [400, 1.5],
    [50, 0.5, 0.3, 100],
    [400, 0.02],
    [400, 1],
    [400, 0.3],
    [400, 0.6],
  ];
  const together = await lossesAt(materials, points, { threads: 2 });
  for (const k of [0, 1, 2])
    near(t, together[k].loss_W_per_m3, (await lossesAt(materials, [points[k]]))[0].loss_W_per_m3, 3e-3);
});
