import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { check } from '../../src/index.js';
import { addScaled, rowOf } from '../../src/linalg/dense.js';
import { Checkpoints } from '../../src/output/checkpoints.js';
import {
  below,
  errorOf,
  inPackage,
  IRON,
  referenceCase,
  referenceError,
  scratch,
  solve,
  worstError,
} from '../support/solve.js';

const REDUCED = { 'solver.reduction_tolerance': 1e-3 };
const FLAT = referenceCase('hmm-2d-nonlinear');
const CURRENT = 'coils.winding.current';

/** Runs at full order and reduced, and checks every column. */
async function holds(t, file, set, more = {}, options = {}) {
  const reduced = await solve(file, { ...set, ...REDUCED, ...more }, options);
  const full = await solve(file, set);
  below(t, worstError(full.globals, reduced.globals), 1e-3);
  const [record] = Object.values(reduced.record.reduction);
  below(t, record.observed_error, 1e-3, 'the observed error');
  return { ...reduced, full, reduction: record };
}

test.serial('a saved model of version 1 serves, and a stale or damaged one is refused', async (t) => {
  const file = join(scratch(), 'disc.rom');
  cpSync(inPackage('test', 'fixtures', 'disc-v1.rom'), file);
  const set = { ...REDUCED, 'materials.composite.reduced_model': file };
  const { globals, record } = await solve(FLAT, set);
  below(t, referenceError('hmm-2d-nonlinear', globals), 1e-3);
  t.is(record.reduction.composite.trainings, 0);
  const notices = [];
  const hopeless = solve(
    FLAT,
    { ...set, 'solver.max_iterations': 1, [`${CURRENT}.offset`]: 1000 },
    { onNotice: (text) => notices.push(text) },
  );
  await t.throwsAsync(hopeless, { name: 'ConvergenceError' });
  t.regex(notices.join(), /reduced cells .* do not converge.*full order/);
  for (const change of [
    { 'materials.iron': { ...IRON, conductivity: 2e7 } },
    { 'materials.composite.mesh.unit': 'mm' },
  ]) {
    await t.throwsAsync(check(FLAT, { set: { ...set, ...change } }), {
      name: 'InputError',
      message: /disc\.rom is stale/,
    });
  }
  writeFileSync(file, readFileSync(file).subarray(0, -1));
  await t.throwsAsync(check(FLAT, { set }), { name: 'InputError', message: /checksum does not match/ });
});

test.serial('the field inside a cell is its state times the basis', async (t) => {
  const { out, full } = await holds(t, FLAT, { 'time.periods': 0.125 });
  const [reduced, exact] = [out, full.out].map((folder) => new Checkpoints(join(folder, 'checkpoint')).read(10).state);
  const { basis } = reduced.choices[0].trained;
  reduced.mesoscale.cells.states.forEach((amplitudes, cell) => {
    const x = new Float64Array(basis.columns);
    amplitudes.forEach((amplitude, mode) => addScaled(x, amplitude, rowOf(basis, mode)));
    below(t, errorOf(exact.mesoscale.cells.states[cell].subarray(0, -2), x.subarray(0, -2)), 1e-3);
  });
});
