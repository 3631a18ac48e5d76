import test from 'ava';
import { check, permeability } from '../../src/index.js';
import { dilute, sheets } from '../support/closed-forms.js';
import { roundCell } from '../support/grid.js';
import { below, cellCase, IRON, MU_0, near, sine, solve, writeCase } from '../support/solve.js';
import { needs } from '../support/tools.js';

const STEEL = { conductivity: 2e6, relative_permeability: 500 };
const caseOf = (mesh, iron = STEEL, field = sine([1, 0, 0]), regions = { grain: 'iron', insulator: 'air' }) => ({
  ...cellCase(roundCell(2, 1, 30), iron, field),
  materials: { iron, other: { conductivity: 5e7 }, composite: { law: 'cell', mesh, regions } },
});
const tensor = async (source, frequency, more) =>
  (await permeability(writeCase(source), { frequencies: [frequency], ...more }))[0];

function matches(t, row, axes, [re, im], tolerance) {
  near(t, row[`mu_${axes}_re`], re, tolerance);
  near(t, row[`mu_${axes}_im`], im, tolerance);
}

/** A ready cell is within `tolerance` as it comes, and its error falls with `refine`. */
async function converges(t, errorAt, tolerance, refines = [1, 2]) {
  const errors = [await errorAt(refines[0]), await errorAt(refines[1])];
  below(t, errors[refines.indexOf(1)], tolerance);
  t.true(errors[0] > 1.5 * errors[1], `errors ${errors}`);
}

for (const [dim, shape, tolerance, refines] of [
  [2, 'disc', 3e-3],
  [3, 'ball', 0.01, [0.5, 1]],
]) {
  test(`a ready ${shape} meets Clausius–Mossotti under skin effect`, async (t) => {
    const fill = (dim === 2 ? Math.PI : (4 * Math.PI) / 3) * 0.25 ** dim;
    const source = (refine) =>
      caseOf({ shape, size: 50, unit: 'um', fill, refine }, { conductivity: 1e7, relative_permeability: 3 });
    near(t, (await check(writeCase(source(0.5)))).composites.composite.fill, fill, 1e-12);
    for (const frequency of dim === 2 ? [1e6, 1e9] : [1e8]) {
      const [re, im] = dilute(dim, 25e-6, 3, 1e7, [0, 2 * Math.PI * frequency]);
      const errorAt = async (refine) => {
        const row = await tensor(source(refine), frequency);
        below(t, Math.abs(row.mu_xy_re), 1e-9);
        return Math.hypot(row.mu_xx_re - 1 - re, row.mu_xx_im - im) / Math.hypot(re, im);
      };
      await converges(t, errorAt, tolerance, refines);
    }
  });
}

test('ready discs have the permeability of their square array, and squares that of their gaps', async (t) => {
  for (const [fill, expected] of [
    [0.3, 1.8602],
    [0.7, 7.4327],
  ]) {
    const source = (refine) =>
      caseOf({ shape: 'disc', size: 1, unit: 'mm', fill, refine }, { relative_permeability: 1e7 });
    await converges(t, async (refine) => Math.abs((await tensor(source(refine), 0)).mu_xx_re / expected - 1), 5e-3);
  }
  for (const [shape, dim] of [
    ['square', 2],
    ['cube', 3],
  ]) {
    const mesh = { shape, size: 1, unit: 'mm', fill: 0.99 ** dim, refine: 0.5 };
    near(t, (await tensor(caseOf(mesh, { relative_permeability: 1e7 }), 0)).mu_xx_re, 100, 0.02);
  }
});

needs(['gmsh'])('a random packing has its fill, and follows its seed', async (t) => {
  const packing = (more) =>
    writeCase(
      caseOf(
        { shape: 'packing', size: 50, unit: 'um', grains: 6, spread: 0.2, ...more },
        { conductivity: 1e3, relative_permeability: 2 },
      ),
    );
  const identities = [];
  for (const [dimension, fill, seed] of [
    [2, 0.6, 1],
    [2, 0.6, 1],
    [2, 0.6, 2],
    [3, 0.4, 1],
  ]) {
    const file = packing({ dimension, fill, seed });
    const { composites, identity } = await check(file);
    near(t, composites.composite.fill, fill, 0.01);
    t.is(composites.composite.grains, 6);
    identities.push(identity['materials.composite.mesh']);
    // At a low contrast, any arrangement is near Maxwell Garnett's value.
    const beta = fill / (1 + dimension);
    const [row] = await permeability(file, { frequencies: [0], set: { 'materials.iron.conductivity': 0 } });
    near(t, (row.mu_xx_re + row.mu_yy_re) / 2, (1 + (dimension - 1) * beta) / (1 - beta), 0.015);
  }
  t.deepEqual(
    identities.map((each) => identities.indexOf(each)),
    [0, 0, 2, 3],
  );
});

test('a run has the loss of the permeability, and warns only of flux across the sheets', async (t) => {
  const run = async (amplitude) => {
    const source = caseOf(
      { shape: 'lamination', normal: 'z', size: 0.1, unit: 'mm', fill: 0.9 },
      STEEL,
      sine(amplitude),
    );
    return (await solve(source, { 'time.steps_per_period': 400, 'time.periods': 4, 'time.integrator': 'bdf2' })).record;
  };
  const along = await run([0, 100, 0]);
  near(
    t,
    along.last_period.mean.joule_W_per_m3,
    -Math.PI * 1e5 * MU_0 * sheets(1e-4, 0.9, 500, 2e6, 1e5)[1] * 1e4,
    4e-3,
  );
  t.deepEqual(along.warnings, []);
  t.regex((await run([0, 100, 1000])).warnings.join(), /flux crosses the sheets of the cell.*macroscale eddy currents/);
});

test('one eighth of a ready cube has the permeability of the whole', async (t) => {
  const source = caseOf({ shape: 'cube', size: 50, unit: 'um', fill: 0.9, refine: 0.4 }, IRON);
  // Any bias takes the whole cell, and this one is too small to saturate it.
  const [eighth, whole] = [await tensor(source, 3e5), await tensor(source, 3e5, { bias: [1e-9, 0, 0] })];
  for (const axes of ['xx', 'yy', 'zz'])
    matches(t, eighth, axes, [whole[`mu_${axes}_re`], whole[`mu_${axes}_im`]], 1e-7);
  below(t, Math.abs(whole.mu_xy_re - eighth.mu_xy_re), 1e-7);
});
