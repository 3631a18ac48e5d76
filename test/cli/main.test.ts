import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { near, peak, readGlobals, readRecord, referenceCase, scratch, writeScratch } from '../support/solve.js';
import { mesoflux, setting } from '../support/tools.js';

const CASE = referenceCase('hmm-2d-nonlinear');

test('run shows progress and a summary, and records the run', async (t) => {
  const out = join(scratch(), 'new', 'folder');
  const { status, stdout, stderr } = await mesoflux([
    'run',
    CASE,
    '--out',
    out,
    '--threads',
    '2',
    ...setting({ 'time.periods': 1.5 }),
  ]);
  t.deepEqual([status, stdout], [0, '']);
  for (const line of [/^step 120\/120/m, /^Mean losses +core \S+ W/m, /^Peak voltage +winding \S+ V/m, /^Time/m])
    t.regex(stderr, line);
  t.true(stderr.includes(out));

  const [record, globals] = [readRecord(out), readGlobals(out)];
  t.like(record, {
    version: 1,
    status: 'complete',
    transport: 'threads',
    ranks: 3,
    backend: 'native',
    cells: 8,
    steps: 120,
  });
  t.like(record.case, {
    solver: { scheme: 'monolithic' },
    time: { periods: 1.5 },
    materials: { copper: { law: 'linear' } },
  });
  t.deepEqual(
    record.by_rank.map(({ cells }) => cells),
    [4, 4],
  );
  const [losses, magnetic] = ['core.joule_W', 'core.magnetic_W'].map((column) => globals[column].slice(-80));
  near(t, record.last_period.mean['core.joule_W'], losses.reduce((sum, loss) => sum + loss) / 80, 1e-12);
  near(t, record.last_period.eddy_to_magnetic.core, peak(losses) / peak(magnetic), 1e-12);
});

test('results are overwritten only with --force, and never by a bad case', async (t) => {
  const out = scratch();
  const run = (...words) => mesoflux(['run', CASE, '--out', out, ...setting({ 'time.periods': 0.05 }), ...words]);
  writeFileSync(join(out, 'notes.txt'), 'mine');
  t.like(await run(), { status: 0 });
  const first = readFileSync(join(out, 'globals.csv'), 'utf8');
  const again = await run('--set', 'time.periods=0.1');
  t.is(again.status, 2);
  t.regex(again.stderr, /already holds results.*--force/);
  t.like(await run('--force', '--set', 'regions.core=steel'), { status: 2 });
  t.is(readFileSync(join(out, 'globals.csv'), 'utf8'), first);
  t.like(await run('--force', '--set', 'time.periods=0.1'), { status: 0 });
  t.is(readGlobals(out).time_s.length, 9);
  t.true(existsSync(join(out, 'notes.txt')));
});

test('bad input exits with status 2 and writes nothing', async (t) => {
  const out = join(scratch(), 'out');
  for (const words of [
    ['missing.toml'],
    [CASE, '--threads', '0'],
    [CASE, '--threads', 'two'],
    [CASE, '--fast'],
    [CASE, '--set', 'x'],
    [],
  ]) {
    const { status, stderr } = await mesoflux(['run', '--out', out, ...words]);
    t.is(status, 2, stderr);
    t.notRegex(stderr, /\n +at /);
  }
  t.false(existsSync(out));
});

test('a step that does not converge exits with status 3, says where and why, and keeps the earlier steps', async (t) => {
  const out = scratch();
  // Halves do not shorten a jump, here out of saturation.
  const file = writeScratch('i.csv', '0,0\n2e-6,1000\n2e-6,0\n1,0\n');
  const set = {
    'solver.max_iterations': 9,
    'coils.winding.current': `{ waveform = "table", file = "${file}" }`,
    'time.steps_per_period': 16,
    'materials.iron.relative_permeability': 20000,
  };
  const { status, stderr } = await mesoflux(['run', CASE, '--out', out, ...setting(set)]);
  t.is(status, 3);
  const [, step] =
    /Step (\d+) of 13 \(t = .*\) did not converge in the cell at \(.*\) of "core": its relative residual is still/.exec(
      stderr,
    );
  t.true(step > 1);
  t.is(readGlobals(out).time_s.length, Number(step));
  t.like(readRecord(out), { status: 'failed', steps: step - 1 });
});

test('check --json prints data on standard output', async (t) => {
  t.like(JSON.parse((await mesoflux(['check', CASE, '--json'])).stdout), { dimension: 2, cells: 8, steps: 60 });
});
