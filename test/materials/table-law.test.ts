import test from 'ava';
import fc from 'fast-check';
import { makeLaw, permeability } from '../../src/materials/law.js';
import { coenergy, tableLaw } from '../../src/materials/table-law.js';
import { roundCell } from '../support/grid.js';
import { below, cellCase, IRON, MU_0, near, sine, solve, worstError, writeScratch } from '../support/solve.js';

/** b and db/dh */
function at(law, h) {
  const out = new Float64Array(2);
  permeability(law, h, out);
  return [out[0] * h, out[0] + out[1] * h * h];
}

const FIELDS = [0, 100, 300, 1000, 3000, 1e4, 1e5, 1e6, 1e7];
const analytic = makeLaw(1000, 1.5);
const FLUXES = FIELDS.map((h) => at(analytic, h)[0]);

test('a few points of the Fröhlich–Kennelly law give that law, and its coenergy', (t) => {
  const law = tableLaw(FIELDS, FLUXES);
  for (let h = 1; h < 1e7; h *= 1.37) {
    for (const k of [0, 1]) near(t, at(law, h)[k], at(analytic, h)[k], 1e-5);
    const u = (analytic.chi * h) / 1.5;
    near(t, coenergy(law.curve, h), (MU_0 * h * h) / 2 + (1.5 ** 2 / analytic.chi) * (u - Math.log1p(u)), 1e-5);
  }
});

test('any rising table gives a smooth, rising law through its points, whose slope tends to μ0', (t) => {
  const rise = fc.tuple(fc.double({ min: 0.05, max: 3, noNaN: true }), fc.double({ min: -0.2, max: 4.5, noNaN: true }));
  const property = fc.property(fc.array(rise, { minLength: 2, maxLength: 14 }), (rises) => {
    const [h, b] = [[0], [0]];
    for (const [share, exponent] of rises) {
      h.push(h.at(-1) * (1 + share) || 20);
      b.push(b.at(-1) + MU_0 * 10 ** exponent * (h.at(-1) - h.at(-2)));
    }
    const law = tableLaw(h, b);
    // A kink is rounded over one piece of the curve, which spans at most 1/64 of the field.
    h.slice(1).forEach((x, k) => t.true(at(law, x * 0.984)[0] < b[k + 1] && b[k + 1] < at(law, x * 1.016)[0]));
    for (let x = 1e-3; x < 100 * h.at(-1); x *= 1.0473) {
      const [[low, left], [high, right]] = [at(law, x), at(law, x * (1 + 1e-12))];
      if (!(left > 0.6 * MU_0 && Math.abs(right / left - 1) < 1e-4 && high > low * (1 - 1e-14)))
        t.fail(`at ${x}: ${[low, left, high, right]}`);
    }
    near(t, at(law, 12 * h.at(-1))[1], MU_0, 1e-3);
    near(t, (coenergy(law.curve, 30.0001) - coenergy(law.curve, 29.9999)) / 2e-4, at(law, 30)[0], 1e-5);
  });
  fc.assert(property, { seed: 5, numRuns: 60 });
});

for (const dim of [2, 3]) {
  test(`${dim}D: a cell of a tabulated law matches that of the analytic one`, async (t) => {
    const file = writeScratch('iron.csv', FIELDS.map((h, k) => `${h},${FLUXES[k]}\n`).join(''));
    const run = async (iron) =>
      (await solve(cellCase(roundCell(dim, 2, 40), iron, sine([6e5, 4e5, 0], { phase_deg: [90, 0, 0] })))).globals;
    below(t, worstError(await run(IRON), await run({ conductivity: 1e7, law: 'table', file })), 1e-5);
  });
}
