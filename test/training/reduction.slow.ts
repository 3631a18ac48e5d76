import { cpSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { device, drawing, winding } from '../support/devices.js';
import { grid, roundCell } from '../support/grid.js';
import { mpirun, withMpi } from '../support/mpi.js';
import {
  below,
  composite,
  inPackage,
  IRON,
  meshEntry,
  readGlobals,
  referenceCase,
  referenceError,
  scratch,
  sine,
  solve,
  stoppedAt,
  worstError,
} from '../support/solve.js';
import { command, setting } from '../support/tools.js';

const REDUCED = { 'solver.reduction_tolerance': 1e-3 };
const [FLAT, SOLID] = [referenceCase('hmm-2d-nonlinear'), referenceCase('hmm-3d-nonlinear')];
const CURRENT = 'coils.winding.current';
const FIBRE = grid({
  counts: [2, 6, 6],
  region: ([, j, k]) => (j % 5 && k % 5 ? 'grain' : 'insulator'),
  place: (index) => index.map((k) => 15 * k),
});

/** Runs at full order and reduced, and checks every column. */
async function holds(t, file, set, more = {}, options = {}) {
  const reduced = await solve(file, { ...set, ...REDUCED, ...more }, options);
  const full = await solve(file, set);
  below(t, worstError(full.globals, reduced.globals), 1e-3);
  const [record] = Object.values(reduced.record.reduction);
  below(t, record.observed_error, 1e-3, 'the observed error');
  return { ...reduced, full, reduction: record };
}

for (const [name, file, set] of [
  [
    '128 discs',
    inPackage('configs', 'quick-start.toml'),
    { 'solver.reduction_tolerance': 0, 'time.steps_per_period': 60, 'time.periods': 1.5 },
  ],
  ['balls', SOLID, { 'time.periods': 1.25 }],
  ['a bias', FLAT, { [CURRENT]: sine(100, { offset: 400 }), 'time.periods': 2 }],
  ['a step', SOLID, { [CURRENT]: sine(0, { offset: 500 }), 'time.frequency': 1e7 }],
  ['ten times the current', SOLID, { [CURRENT]: sine(5000), 'time.periods': 0.75 }],
  [
    'a cosine, of which training sees part of a period',
    FLAT,
    { [CURRENT]: sine(1000, { phase_deg: 90 }), 'time.periods': 1.5 },
  ],
  ['mains frequency', FLAT, { 'time.frequency': 50 }],
  [
    'rings',
    SOLID,
    {
      'materials.composite.mesh.file': 'meshes/ring-cell.msh',
      'time.frequency': 1e6,
      'time.steps_per_period': 40,
      'time.periods': 0.75,
    },
  ],
  ['fibres', SOLID, { 'materials.composite.mesh': meshEntry(FIBRE), 'time.frequency': 1e6, 'time.periods': 0.3 }],
  ['grains that do not conduct', FLAT, { 'materials.iron.conductivity': 0 }],
]) {
  test.serial(`reduced cells keep their tolerance with ${name}`, async (t) => {
    const { reduction } = await holds(t, file, set);
    t.is(reduction.order, 'reduced');
    t.true(reduction.observed_error > 0 && reduction.points > 0);
  });
}

test.serial('a saved model is reused, and retrained for drives that it cannot follow', async (t) => {
  const cell = {
    'materials.composite.mesh.file': '../../configs/meshes/disc-cell-coarse.msh',
    'time.steps_per_period': 40,
  };
  const [trained, copy] = [join(scratch(), 'new', 'disc.rom'), join(scratch(), 'disc.rom')];
  const drive = (field, file) =>
    holds(
      t,
      referenceCase('cell-2d-nonlinear'),
      { ...cell, 'cell.field': field },
      { 'materials.composite.reduced_model': file },
    );
  t.like((await drive(sine([0, 3e5]), trained)).reduction, { order: 'reduced', trainings: 1 });
  t.like((await drive(sine([0, 3e5]), trained)).reduction, { order: 'reduced', trainings: 0 });
  for (const field of [
    sine([3e5, 3e5], { phase_deg: [90, 0] }),
    sine([0, 1e5], { offset: [3e5, 0] }),
    sine([0, 3e6]),
    sine([0, 0], { offset: [4e5, 4e5] }),
  ]) {
    cpSync(trained, copy);
    t.true((await drive(field, copy)).reduction.trainings > 0);
  }
});

test.serial('a tolerance that no model can keep falls back to full order', async (t) => {
  const source = device(
    drawing(['.a.p.b.']),
    { iron: IRON, p: composite(roundCell(2, 2, 40)) },
    { w: winding('b', 'a') },
    { periods: 0.5 },
  );
  const { globals, record } = await solve(source, { 'solver.reduction_tolerance': 1e-12 });
  t.like(record.reduction.p, { order: 'full', trainings: 3 });
  below(t, worstError((await solve(source)).globals, globals), 1e-6);
});

test.serial('a model that would be slower than full order is not used', async (t) => {
  // A sharp front of saturation crosses these grains, and takes hundreds of modes.
  const set = { 'materials.iron.relative_permeability': 1e4, 'time.periods': 0.6, 'solver.reduction_tolerance': 0 };
  const notices = [];
  const onNotice = (text) => notices.push(text);
  const { reduction } = await holds(t, inPackage('configs', 'quick-start.toml'), set, {}, { onNotice });
  t.like(reduction, { order: 'full', trainings: 1 });
  t.regex(notices.at(-1), /too large to save time/);
});

test.serial('plain TypeScript trains and runs reduced cells too', async (t) => {
  const { globals } = await solve(FLAT, { ...REDUCED, 'solver.backend': 'reference', 'time.periods': 0.125 });
  below(t, referenceError('hmm-2d-nonlinear', globals, 10), 1e-3);
});

withMpi('openmpi')('a reduced run moves from MPI to threads and back without training again', async (t) => {
  const out = scratch();
  const underMpi = (ranks, periods) =>
    mpirun(
      'openmpi',
      ranks,
      command(
        'run',
        SOLID,
        '--out',
        out,
        '--resume',
        ...setting({ ...REDUCED, 'time.periods': periods }),
        ...(ranks === 4 ? ['--max-wall', '0.1s'] : []),
      ),
    ).done;
  t.like(await underMpi(4, 0.5), { status: 75 });
  await solve(SOLID, REDUCED, { out, resume: true, threads: 2, ...stoppedAt(25) });
  const { status, stderr } = await underMpi(2, 0.5);
  t.is(status, 0);
  t.notRegex(stderr, /Training/);
  below(t, referenceError('hmm-3d-nonlinear', readGlobals(out)), 1e-3);
});
