import test from 'ava';
import { loadKernels } from '../../src/native/addons.js';
import { isLong, testReferences } from '../support/references.js';
import { below, referenceCase, referenceError, solve } from '../support/solve.js';

const processor = await loadKernels();
testReferences(isLong);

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
