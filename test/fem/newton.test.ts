import test from 'ava';
import { below, peak, referenceCase, solve } from '../support/solve.js';

/** The residuals of each step. */
function residuals({ step, residual }) {
  return [...new Set(step)].map((n) => residual.filter((_, row) => step[row] === n));
}

for (const name of ['cell-2d-nonlinear', 'resolved-3d', 'hmm-2d-nonlinear']) {
  test(`Newton's method converges quadratically on ${name}`, async (t) => {
    const set = { 'time.steps_per_period': 8, 'time.periods': 0.25, 'solver.tolerance': 1e-11 };
    const { convergence } = await solve(referenceCase(name), set);
    const pairs = residuals(convergence).flatMap((values) => values.slice(1).map((after, k) => [values[k], after]));
    const close = pairs.filter(([before]) => before < 1e-3 && before > 1e-7);
    t.true(close.length > 0);
    for (const [before, after] of close) below(t, after, 1e3 * before ** 2 + 1e-11, `the residual after ${before}`);
  });
}

test('no drive gives no field', async (t) => {
  const { globals } = await solve(referenceCase('hmm-2d-nonlinear'), { 'coils.winding.current.amplitude': 0 });
  t.is(peak([...globals['winding.voltage_V'], ...globals['core.total_W']]), 0);
});
