import test from 'ava';
import { permeability } from '../../src/index.js';
import { hasItsGrains, packing, powder } from '../support/packings.js';
import { below, IRON, near, sine, solve } from '../support/solve.js';

for (const [dimension, seeds] of [
  [2, 30],
  [3, 8],
]) {
  test(`${dimension}D: any seed gives a sound cell`, (t) => {
    for (let seed = 0; seed < seeds; seed++) {
      const [grains, fill, spread] = [[2, 3, 8, 13, 20][seed % 5], [0.88, 0.93, 0.98][seed % 3], 0.2 * (seed % 4)];
      hasItsGrains(t, packing({ dimension, seed, grains, fill, spread, refine: 0.25 }));
    }
  });

  test(`${dimension}D: under skin effect the loss converges with refine`, async (t) => {
    const iron = { conductivity: 1e7, relative_permeability: 1000 };
    const rows = [];
    for (const refine of [0.5, 1, 2]) {
      const file = powder(packing({ dimension, grains: 2, refine }), iron);
      rows.push((await permeability(file, { frequencies: [1e5] }))[0]);
    }
    const [coarse, usual, fine] = rows.map((row) => row.loss_x_W_per_m3_at_1_T);
    below(t, Math.abs(fine - usual), Math.abs(usual - coarse) / 1.5);
    near(t, usual, fine, dimension === 2 ? 0.015 : 0.05);
    near(t, rows[1].mu_xx_re, rows[2].mu_xx_re, 0.01);
  });

  test(`${dimension}D: thin gaps cost no more Newton iterations than those of a brick`, async (t) => {
    const iterations = async (mesh) => {
      const { convergence } = await solve(
        powder(mesh, IRON, {
          cell: { material: 'powder', field: sine([3e4, 1e4, 0].slice(0, dimension)) },
          time: { frequency: 1e4, steps_per_period: 8, periods: 1 },
        }),
      );
      return convergence.iteration.filter(Boolean).length;
    };
    const brick = { shape: dimension === 2 ? 'square' : 'cube', size: 100, unit: 'um', fill: 0.98, refine: 0.5 };
    const dense = packing({ dimension, fill: 0.98, grains: dimension === 2 ? 8 : 3, spread: 0.3 });
    below(t, await iterations(dense), 1.5 * (await iterations(brick)));
  });
}
