import { join } from 'node:path';
import test from 'ava';
import { permeability } from '../../src/index.js';
import { cellOf, grid, lossesAt, measure, SHEET, STEEL } from '../support/losses.js';
import { MU_0, near, scratch, writeCase } from '../support/solve.js';
import { mesoflux } from '../support/tools.js';

async function fitted(t, fit, materials) {
  const out = scratch();
  const { stdout, stderr } = await mesoflux(['fit', writeCase({ fit, materials }), '--out', out]);
  t.regex(stdout, /^Losses left out of a trial fit +\d+ +\d\.\d %/m, stderr);
  return join(out, 'material.toml');
}

test('a sheet fitted up to 400 Hz predicts its skin effect at 3 kHz', async (t) => {
  const truth = { steel: { ...STEEL, conductivity: 2e6 }, stack: SHEET };
  const losses = await measure(truth, grid([20, 100, 400], [0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4, 1.6]));
  const file = await fitted(t, { material: 'stack', losses }, { steel: { conductivity: 2e6 }, stack: SHEET });
  const points = [
    [3000, 0.5],
    [3000, 1.3],
    [1000, 1, 0.2],
  ];
  const [model, exact] = [await lossesAt(file, points), await lossesAt(truth, points)];
  model.forEach((row, k) => near(t, row.loss_W_per_m3, exact[k].loss_W_per_m3, 0.03));
});

for (const shape of ['cube', 'square']) {
  test(`a powder of ${shape}s follows its maker's formulas, with the fill left to the fit`, async (t) => {
    const [a, b, c] = [5, 2.1, 1.4];
    const range = { frequency: [2e4, 2e5], flux: [0.02, 0.2] };
    const fit = {
      material: 'core',
      losses: { formula: 'steinmetz', a, b, c, units: ['Hz', 'T', 'W/m3'], range },
      bias_curve: { formula: 'magnetics', b: 2e-10, c: 2, units: ['A/m'] },
      initial_permeability: 75,
    };
    const core = cellOf({ shape, size: 30, unit: 'um', refine: 0.25 });
    const file = await fitted(t, fit, { steel: { conductivity: 1.2e6 }, core });
    for (const row of await lossesAt(file, [
      [3e4, 0.15],
      [1.5e5, 0.03],
    ]))
      near(t, row.loss_W_per_m3, a * row.B_T ** b * row.frequency_Hz ** c, 0.05);
    for (const H of [0, 4e3, 12e3]) {
      const mu = 0.75 / (0.01 + 2e-10 * H ** 2);
      const [[small], [swing]] = [
        await permeability(file, { frequencies: [1e4], bias: [H, 0, 0] }),
        await lossesAt(file, [[1e4, 5e-3, -1, H]]),
      ];
      near(t, small.mu_xx_re, mu, 0.05);
      near(t, swing.B_T / swing.H_A_per_m / MU_0, mu, 0.05);
    }
  });
}
