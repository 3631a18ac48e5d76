// The values in test/reference come from GetDP (cell-*, resolved-*) and from an independent solver (the rest).
import { readdirSync } from 'node:fs';
import test from 'ava';
import { loadKernels } from '../../src/native/addons.js';
import { below, inPackage, referenceCase, referenceError, solve } from '../support/solve.js';

/** These hold the multiscale model against every grain resolved. */
const HOMOGENISATION = { 'accuracy-2d-linear': 0.002, 'accuracy-2d-nonlinear': 0.05, 'accuracy-3d-linear': 0.02 };

for (const file of readdirSync(inPackage('test', 'reference')).filter((name) => name.endsWith('.csv'))) {
  const name = file.replace('.csv', '');
  test.serial(`${name} agrees with its reference`, async (t) => {
    const { globals, record } = await solve(referenceCase(name));
    below(t, referenceError(name, globals), HOMOGENISATION[name] ?? 1e-5);
    below(t, record.macro_iterations / record.steps, 5, 'iterations a step');
    t.is(record.backend, 'native');
  });
}

const processor = await loadKernels();
const SHORT = {
  'cell-3d-ring': 40,
  'resolved-2d': 80,
  'resolved-3d': 80,
  'hmm-2d-nonlinear': 80,
  'hmm-3d-nonlinear': 80,
  'hysteresis-hmm-2d': 24,
};
for (const backend of ['reference', 'baseline', 'avx2', 'avx512'].filter(
  (name) => name === 'reference' || processor[name],
)) {
  test.serial(`backend ${backend} gives the same values`, async (t) => {
    const steps = backend === 'reference' ? 3 : 10;
    for (const [name, stepsPerPeriod] of Object.entries(SHORT)) {
      const { globals, record } = await solve(referenceCase(name), {
        'solver.backend': backend,
        'time.periods': steps / stepsPerPeriod,
      });
      below(t, referenceError(name, globals, steps), 1e-5, name);
      t.is(record.kernels, backend);
    }
  });
}
