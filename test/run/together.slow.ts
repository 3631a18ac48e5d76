import { cpSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { readMaps } from '../../src/output/maps.js';
import { imbalance } from '../support/devices.js';
import { everything } from '../support/everything.js';
import { below, inPackage, peak, scratch, solve, stoppedAt, worstError, writeCase } from '../support/solve.js';
import { testTransports } from '../support/transports.js';

const CASE = writeCase(everything());
const { globals, record } = await solve(CASE);

test('PWM voltage, a load, BDF2 and laminations of a tabulated steel work together', async (t) => {
  t.true(peak(globals['leg.By_T']) > 1.2 && record.steps === 18);
  below(t, imbalance(globals), 1e-6);
  below(t, worstError(globals, (await solve(CASE, { 'solver.backend': 'reference' }, { threads: 2 })).globals), 1e-5);
  const paper = await solve(CASE, {
    'solver.scheme': 'paper',
    'solver.paper': { residual: 1e-9, increment: 1e-10, powers: 0 },
    'time.periods': 0.25,
  });
  below(t, worstError((await solve(CASE, { 'time.periods': 0.25 })).globals, paper.globals), 1e-5);
});

for (const [name, set, tolerance] of [
  ['full', {}, 1e-5],
  ['static', { 'solver.cell_model': 'static' }, 1e-5],
  ['linear', { 'materials.steel': { conductivity: 2e6, relative_permeability: 3000 } }, 1e-8],
  ['reduced', { 'solver.reduction_tolerance': 1e-3 }, 1e-3],
]) {
  test(`with ${name} cells they resume on, after and between corners`, async (t) => {
    const expected = name === 'full' || name === 'reduced' ? globals : (await solve(CASE, set)).globals;
    const out = scratch();
    for (const step of [5, 6, 9]) await solve(CASE, set, { out, resume: true, ...stoppedAt(step) });
    const resumed = await solve(CASE, set, { out, resume: true, threads: 2 });
    below(t, worstError(expected, resumed.globals), tolerance);
    t.is(resumed.record.reduction.p?.order, name === 'reduced' ? name : undefined);
    t.is(readMaps(join(out, 'maps.json')).maps.length, 4);
  });
}

test('a changed table, drive or integrator does not resume', async (t) => {
  const { out } = await solve(CASE, {}, stoppedAt(1));
  const changes = {
    'materials.steel.columns': ['H', 'J'],
    'coils.one.voltage.duty': 0.4,
    'coils.two.load': 5,
    'time.integrator': 'backward-euler',
    'output.probes.leg': [1, 1],
  };
  for (const [key, value] of Object.entries(changes))
    await t.throwsAsync(solve(CASE, { [key]: value }, { out, resume: true }), {
      message: new RegExp(`has changed in ${key.split('.', 2).join('.')}`),
    });
});

testTransports('they give', CASE, globals);

test('a stored run with all of them resumes, and its maps open', async (t) => {
  const out = scratch();
  cpSync(inPackage('test', 'fixtures', 'run-v1-bdf2'), out, { recursive: true });
  const { maps, loop } = readMaps(join(out, 'maps.json'));
  t.deepEqual(
    [maps.map(({ subject, quantity }) => `${subject} ${quantity}`), loop.B_T.length],
    [['device b', 'device loss', 'cell b', 'cell loss'], 9],
  );
  below(t, worstError(globals, (await solve(CASE, {}, { out, resume: true })).globals), 1e-5);
});
