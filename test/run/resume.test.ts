import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { writeArchive } from '../../src/output/archive.js';
import {
  below,
  inPackage,
  readGlobals,
  readRecord,
  referenceCase,
  referenceError,
  scratch,
  solve,
  stoppedAt,
  worstError,
} from '../support/solve.js';
import { command, setting, start } from '../support/tools.js';

const CASE = referenceCase('hmm-2d-nonlinear');
const whole = await solve(CASE);
const resume = (out, set = {}, options = {}) => solve(CASE, set, { out, resume: true, ...options });
const checkpoints = (out) => readdirSync(join(out, 'checkpoint')).map((name) => join(out, 'checkpoint', name));

test('a complete run can be made longer but not shorter, and resuming it as it is changes nothing', async (t) => {
  const { out } = await solve(CASE, { 'time.periods': 0.25 });
  const { globals } = await resume(out);
  below(t, worstError(whole.globals, globals), 1e-6);
  const record = readRecord(out);
  t.deepEqual((await resume(out, {}, { threads: 3 })).globals, globals);
  t.deepEqual(readRecord(out), record);
  await t.throwsAsync(resume(out, { 'time.periods': 0.5 }), {
    name: 'InputError',
    message: /at step 60, but the case ends at step 40/,
  });
});

test('a changed mesh, material, drive or step is refused by name', async (t) => {
  const { out, globals } = await solve(CASE, {}, stoppedAt(3));
  for (const [set, name] of [
    [{ 'materials.iron.saturation': 1.6 }, 'materials.iron'],
    [{ 'mesh.unit': 'mm' }, 'mesh'],
    [{ 'materials.composite.mesh.file': '../../configs/meshes/disc-cell.msh' }, 'materials.composite.mesh'],
    [{ 'coils.winding.current.amplitude': 5 }, 'coils.winding'],
    [{ 'time.steps_per_period': 40 }, 'the time step'],
  ]) {
    await t.throwsAsync(resume(out, set), { name: 'InputError', message: new RegExp(`has changed in ${name}\\. `) });
  }
  t.deepEqual(readGlobals(out), globals);

  // Without a checkpoint the same case starts again, and another is still refused.
  rmSync(join(out, 'checkpoint'), { recursive: true });
  await t.throwsAsync(resume(out, { 'mesh.unit': 'mm' }), { message: /has changed in mesh/ });
  below(t, worstError(whole.globals, (await resume(out, { 'solver.backend': 'baseline' })).globals), 1e-6);
  t.is((await resume(out, { 'mesh.depth': 2, 'time.periods': 0.1 }, { force: true })).record.steps, 8);
});

test('a checkpoint of version 1 resumes, and one of a later version is refused', async (t) => {
  const out = scratch();
  cpSync(inPackage('test', 'fixtures', 'run-v1'), out, { recursive: true });
  const steps = [];
  const { globals } = await resume(out, {}, { onStep: ({ step }) => steps.push(step) });
  t.is(steps[0], 11);
  below(t, referenceError('hmm-2d-nonlinear', globals), 1e-5);
  writeArchive(checkpoints(out)[1], { kind: 'checkpoint', version: 2 }, {});
  await t.throwsAsync(resume(out), { name: 'InputError', message: /version 2. It needs a later mesoflux/ });
});

const words = (out, set = {}, ...more) => ['run', CASE, '--out', out, '--threads', '1', ...setting(set), ...more];
const rowsOf = (out) =>
  existsSync(join(out, 'globals.csv')) ? readFileSync(join(out, 'globals.csv'), 'utf8').split('\n').length - 3 : -1;
const ENDLESS = { 'time.periods': 1e4 };

for (const signal of ['SIGUSR1', 'SIGTERM', 'SIGINT']) {
  test(`${signal} stops a run with a checkpoint and status 75`, async (t) => {
    const out = scratch();
    const { child, done, reaches } = start(command(...words(out, ENDLESS)));
    await reaches(() => rowsOf(out) > 0);
    child.kill(signal);
    const { status, stderr } = await done;
    t.is(status, 75, stderr);
    t.like(readRecord(out), { status: 'stopped', steps: rowsOf(out) });
    t.true(checkpoints(out)[0].endsWith(`0${rowsOf(out)}.ckpt`));
  });
}
