import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  watch,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { parseDuration } from '../../src/duration.js';
import {
  below,
  errorOf,
  readColumns,
  readGlobals,
  referenceCase,
  scratch,
  solve,
  stoppedAt,
  worstError,
} from '../support/solve.js';
import { canUnshare, command, given, mesoflux, setting, start, UNSHARE } from '../support/tools.js';

const CASE = referenceCase('hmm-2d-nonlinear');
const whole = await solve(CASE);
const resume = (out, set = {}, options = {}) => solve(CASE, set, { out, resume: true, ...options });
const checkpoints = (out) => readdirSync(join(out, 'checkpoint')).map((name) => join(out, 'checkpoint', name));

for (const [name, set] of [
  ['hmm-2d-nonlinear', {}],
  ['hmm-2d-nonlinear', { 'solver.cell_model': 'static' }],
  [
    'hmm-2d-nonlinear',
    { 'solver.scheme': 'paper', 'solver.paper': { residual: 1e-7, increment: 1e-10, powers: 0 }, 'time.periods': 0.3 },
  ],
  ['hmm-2d-nonlinear', { 'materials.iron': { conductivity: 1e7, relative_permeability: 1000 } }],
  ['hmm-3d-nonlinear', {}],
  ['cell-3d-ring', {}],
  ['resolved-3d', {}],
]) {
  test(`${name} with ${JSON.stringify(set)} resumes on other rank counts as if unbroken`, async (t) => {
    const unbroken = await solve(referenceCase(name), set);
    const { out, record } = await solve(referenceCase(name), set, stoppedAt(7));
    t.like(record, { status: 'stopped', steps: 7 });
    await solve(referenceCase(name), set, { out, resume: true, threads: 3, ...stoppedAt(15) });
    const resumed = await solve(referenceCase(name), set, { out, resume: true, threads: 2 });
    below(t, worstError(unbroken.globals, resumed.globals), 1e-6);
    t.like(resumed.record, { status: 'complete', steps: unbroken.record.steps });
    below(t, errorOf(...[unbroken, resumed].map((run) => Object.values(run.record.last_period.mean))), 1e-6);
    t.is(checkpoints(out).length, 2);
  });
}

const flipByte = (file) =>
  writeFileSync(
    file,
    readFileSync(file).map((byte, k) => (k === 5000 ? byte ^ 1 : byte)),
  );

test('a damaged checkpoint falls back to the one before, and with none left the results stay', async (t) => {
  const set = { 'output.checkpoint_every': 4 };
  const loseRows = (file) =>
    truncateSync(join(file, '..', '..', 'globals.csv'), readFileSync(join(file, '..', '..', 'globals.csv')).length - 9);
  for (const damage of [flipByte, (file) => truncateSync(file, 1000), (file) => truncateSync(file, 0), loseRows]) {
    const { out } = await solve(CASE, set, stoppedAt(10));
    damage(checkpoints(out)[1]);
    const notices = [];
    const { globals } = await resume(out, set, { onNotice: (text) => notices.push(text) });
    t.regex(notices.join('\n'), /step-00000010\.ckpt is damaged.*\nResuming after step 8 /);
    below(t, worstError(whole.globals, globals), 1e-6);

    checkpoints(out).forEach(flipByte);
    await t.throwsAsync(resume(out), { name: 'InputError', message: /No sound checkpoint is left/ });
    t.deepEqual(readGlobals(out), globals);
  }
});

const words = (out, set = {}, ...more) => ['run', CASE, '--out', out, '--threads', '1', ...setting(set), ...more];
const rowsOf = (out) =>
  existsSync(join(out, 'globals.csv')) ? readFileSync(join(out, 'globals.csv'), 'utf8').split('\n').length - 3 : -1;
const ENDLESS = { 'time.periods': 1e4 };

test.serial('kill -9 at 50 seeded points, some inside a write, loses and doubles no row', async (t) => {
  let seed = 2026;
  const random = () => (seed = (seed * 48271) % 2147483647) / 2147483647;
  const set = { 'output.checkpoint_every': 1, 'time.periods': 3 };
  const unbroken = await solve(CASE, { 'time.periods': 3 });
  let [kills, insideWrites] = [0, 0];
  while (kills < 50) {
    const out = scratch();
    mkdirSync(join(out, 'checkpoint'));
    for (let attempt = 0; attempt < 10; attempt++) {
      // The moment is so many changes to the folder, or to its checkpoints, after the start.
      const [folder, delay] = [random() < 0.5 ? out : join(out, 'checkpoint'), random() < 0.3 ? 20 * random() : 0];
      let changes = Math.ceil(30 * random() ** 2);
      const { child, done } = start(command(...words(out, set, '--resume')));
      const kill = () => child.kill('SIGKILL');
      const watcher = watch(folder, () => --changes === 0 && (delay ? sleep(delay).then(kill) : kill()));
      const { signal, status, stderr } = await done;
      watcher.close();
      t.true(signal === 'SIGKILL' || status === 0, stderr);
      kills += Number(signal === 'SIGKILL');
      insideWrites += Number(checkpoints(out).some((name) => name.endsWith('.partial')));
    }
    const { globals, convergence, record } = await resume(out, { 'time.periods': 3 });
    below(t, worstError(unbroken.globals, globals), 1e-6);
    t.deepEqual(
      convergence.step.filter((_, row) => convergence.iteration[row] === 0),
      globals.time_s.slice(1).map((_, k) => k + 1),
    );
    t.is(record.macro_iterations, convergence.step.length - record.steps);
  }
  t.true(insideWrites > 0);
});

test('--max-wall stops a run with a checkpoint', async (t) => {
  const out = scratch();
  t.like(await mesoflux(words(out, ENDLESS, '--max-wall', '2s')), { status: 75 });
  t.is(checkpoints(out).length, 1);
  t.deepEqual(
    ['47h30m', '2d', '90', '1.5m', '1-00:00:10'].map((text) => parseDuration(text, '')),
    [171000, 172800, 90, 90, 86410],
  );
  for (const text of ['', 'soon', '0s', '-1h', '30m47h'])
    t.throws(() => parseDuration(text, '--max-wall'), { name: 'InputError' });
});

test('two runs cannot write to one folder', async (t) => {
  const out = scratch();
  const { child, done, reaches } = start(command(...words(out, ENDLESS)));
  await reaches(() => rowsOf(out) > 0);
  for (const flag of ['--resume', '--force']) {
    const { status, stderr } = await mesoflux(words(out, ENDLESS, flag));
    t.is(status, 2);
    t.regex(stderr, new RegExp(`in use by another run \\(process ${child.pid} on`));
  }
  child.kill('SIGINT');
  await done;
  const { time_s: times } = readColumns(join(out, 'globals.csv'));
  t.true(times.every((time, k) => Math.round(time / times[1]) === k));
});

given(canUnshare, 'unshare')('a full disk gives a clear error, and harms no earlier checkpoint', async (t) => {
  // The disk has room for two checkpoints, but not for the third that must be written before the first goes.
  const [disk, out] = [scratch(), scratch()];
  const script =
    'disk=$1 copy=$2; size=$3; shift 3; mount -t tmpfs -o size=$size none "$disk" || exit 9; "$@"; status=$?; cp -r "$disk/." "$copy"; exit $status';
  const size = String(Math.round(2.8 * statSync(checkpoints(whole.out)[0]).size));
  const run = command(...words(disk, { 'output.checkpoint_every': 5 }));
  const { status, stderr } = await start([...UNSHARE, '-m', 'sh', '-c', script, 'sh', disk, out, size, ...run]).done;
  t.is(status, 1);
  t.regex(stderr, /cannot write .*step-00000015\.ckpt: the disk or quota is full/);
  t.is(checkpoints(out).length, 2);
  below(t, worstError(whole.globals, (await resume(out)).globals), 1e-6);
});
