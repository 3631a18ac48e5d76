import test from 'ava';
import { roundCell } from '../support/grid.js';
import { below, cellCase, errorOf, referenceCase, referenceError, sine, solve } from '../support/solve.js';

const PAPER = { 'solver.scheme': 'paper', 'time.periods': 0.25 };
const OFF = { residual: 0, increment: 0, powers: 0 };

for (const [name, steps] of Object.entries({
  'hmm-2d-nonlinear': 20,
  'hmm-3d-nonlinear': 20,
  'hmm-2d-linear': 30,
  'resolved-3d': 20,
})) {
  test(`the paper's scheme reaches the same answer on ${name}`, async (t) => {
    const { globals, convergence } = await solve(referenceCase(name), PAPER);
    below(t, referenceError(name, globals, steps), 1e-4);
    t.true(convergence.relaxation.every((omega) => omega === 0 || (omega >= 0.05 && omega <= 1)));
  });
}

test("each of the paper's stopping tests ends the iteration alone, and its tangent takes more iterations", async (t) => {
  const name = 'hmm-2d-nonlinear';
  const { record: monolithic } = await solve(referenceCase(name), { 'time.periods': 0.25 });
  for (const tests of [{ residual: 1e-5 }, { increment: 1e-8 }, { powers: 1e-7 }]) {
    const { globals, record } = await solve(referenceCase(name), { ...PAPER, 'solver.paper': { ...OFF, ...tests } });
    below(t, referenceError(name, globals, 20), 1e-5);
    t.true(record.macro_iterations > 1.5 * monolithic.macro_iterations);
  }
  await t.throwsAsync(solve(referenceCase(name), { ...PAPER, 'solver.paper': OFF }), {
    message: /solver\.paper: .*one/,
  });
});

test("P_eddy/P_mag tells when static cells give B: the paper's two examples", async (t) => {
  const compare = async (mur, frequency) => {
    const iron = { conductivity: 1e8, relative_permeability: mur };
    const source = cellCase(roundCell(2, 16, 40), iron, sine([1e3, 0]), {
      frequency,
      steps_per_period: 64,
      periods: 3,
    });
    const [dynamic, fixed] = [await solve(source), await solve(source, { 'solver.cell_model': 'static' })];
    below(t, errorOf(dynamic.globals.joule_W_per_m3, fixed.globals.joule_W_per_m3), 1e-12, 'the error of the loss');
    return [dynamic.record.last_period.eddy_to_magnetic.cell, errorOf(dynamic.globals.Bx_T, fixed.globals.Bx_T)];
  };
  const [magnetic, plain] = [await compare(1e4, 1e4), await compare(1, 1e8)];
  t.true(
    magnetic.every((value) => value > 1e-4 && value < 1e-2),
    `${magnetic}`,
  );
  t.true(plain[0] > 0.1 && plain[1] > 0.5, `${plain}`);
});

for (const scheme of ['monolithic', 'paper']) {
  test(`static cells under the ${scheme} scheme give a slow device's voltage and losses`, async (t) => {
    const set = { 'time.frequency': 50, 'time.steps_per_period': 20 };
    const dynamic = await solve(referenceCase('hmm-2d-nonlinear'), set);
    const fixed = await solve(referenceCase('hmm-2d-nonlinear'), {
      ...set,
      'solver.cell_model': 'static',
      'solver.scheme': scheme,
    });
    for (const column of ['winding.voltage_V', 'core.joule_W', 'core.magnetic_W']) {
      below(t, errorOf(dynamic.globals[column], fixed.globals[column]), 1e-4, column);
    }
  });
}
