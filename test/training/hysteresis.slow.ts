import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { roundCell } from '../support/grid.js';
import { LOSSY, lossyDevice, PARTS } from '../support/hysteretic.js';
import {
  below,
  cellCase,
  referenceCase,
  scratch,
  sine,
  solve,
  stoppedAt,
  worstError,
  writeCase,
} from '../support/solve.js';
import { testTransports } from '../support/transports.js';

const REDUCED = { 'solver.reduction_tolerance': 1e-3 };
const IN_IRON = { 'materials.iron.hysteresis': PARTS, 'time.steps_per_period': 24, 'time.periods': 1.5 };
const CASE = writeCase(lossyDevice({ voltage: sine(5000) }, { integrator: 'bdf2' }));
const { globals } = await solve(CASE);

for (const [name, file, set] of [
  ['discs', referenceCase('hmm-2d-nonlinear'), IN_IRON],
  ['discs at mains frequency', referenceCase('hmm-2d-nonlinear'), { ...IN_IRON, 'time.frequency': 50 }],
  [
    'balls under a bias',
    referenceCase('hmm-3d-nonlinear'),
    { ...IN_IRON, 'coils.winding.current': sine(100, { offset: 200 }) },
  ],
]) {
  test.serial(`reduced ${name} keep their tolerance in the hysteresis loss`, async (t) => {
    const { globals, record } = await solve(file, { ...set, ...REDUCED });
    below(t, worstError((await solve(file, set)).globals, globals), 1e-3);
    t.is(record.reduction.composite.order, 'reduced');
    t.true(record.reduction.composite.observed_errors.hysteresis > 0);
  });
}

test.serial('a reduced cell with hysteresis resumes, and its saved model serves only its own law', async (t) => {
  const source = cellCase(roundCell(2, 3, 40), LOSSY, sine([2e5, 5e4], { phase_deg: [0, 90] }), {
    periods: 1.5,
    integrator: 'bdf2',
  });
  const set = { ...REDUCED, 'materials.composite.reduced_model': join(scratch(), 'disc.rom') };
  const { globals } = await solve(source, set);
  const { out } = await solve(source, set, stoppedAt(9));
  const resumed = await solve(source, set, { out, resume: true, threads: 2 });
  t.like(resumed.record.reduction.composite, { order: 'reduced', trainings: 0 });
  below(t, worstError(globals, resumed.globals), 1e-4);
  await t.throwsAsync(solve(source, { ...set, 'materials.iron.hysteresis': PARTS.toReversed() }), {
    message: /is stale/,
  });
});

test.serial('on a linear law too, and no B is given inside a reduced cell', async (t) => {
  const source = lossyDevice(undefined, { periods: 0.5 });
  const set = {
    'materials.iron': { conductivity: 1e7, relative_permeability: 300, hysteresis: PARTS },
    'solver.reduction_tolerance': 0.02,
    'output.cells': [[330, 170]],
  };
  const { out } = await solve(source, set, stoppedAt(4));
  const { record } = await solve(source, set, { out, resume: true });
  t.like(record, { status: 'complete', reduction: { p: { order: 'reduced' } } });
  t.regex(record.warnings.join('\n'), /not known inside a reduced cell/);
  const names = readFileSync(join(out, 'fields', 'cell-1-step-000008.vtu'), 'latin1').match(/(?<=Name=")[^"]*/g);
  t.deepEqual(names.slice(-4), ['h', 'j', 'eddy_loss_density', 'region']);
  const probed = await solve(cellCase(roundCell(2, 2, 40), LOSSY, sine([3e3, 0]), { periods: 0.25 }), {
    ...REDUCED,
    'output.probes.p': [0, 0],
  });
  t.deepEqual(probed.record.reduction, {});
});

testTransports('hysteresis gives', CASE, globals);
