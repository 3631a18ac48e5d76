// What release 88c8db6 stored. It stopped each case after step 5, and NAME.csv is its unbroken run.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { compare, report } from '../../src/index.js';
import { readArchive, writeArchive } from '../../src/output/archive.js';
import { imbalance } from '../support/devices.js';
import { below, errorOf, inPackage, readColumns, scratch, solve, stoppedAt, worstError } from '../support/solve.js';

const STOPPED = 5;

function released(name) {
  const folder = scratch();
  cpSync(inPackage('test', 'fixtures', 'release'), folder, { recursive: true });
  const [file, out, notices] = [join(folder, `${name}.toml`), join(folder, `${name}-stopped`), []];
  return {
    file,
    out,
    notices,
    unbroken: readColumns(join(folder, `${name}.csv`)),
    resume: (set = {}, options = {}) =>
      solve(file, set, { out, resume: true, onNotice: (text) => notices.push(text), ...options }),
  };
}

const rowsOf = (columns, from, to) =>
  Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values.slice(from, to)]));

test('a checkpoint with reduced cells resumes, and their model serves a new run', async (t) => {
  const { file, unbroken, resume, notices } = released('reduced');
  below(t, worstError(unbroken, (await resume()).globals), 2e-4);
  t.regex(notices.join('\n'), /Resuming after step 5/);
  const { record, globals } = await solve(file);
  t.like(record.reduction.powder, { order: 'reduced', trainings: 0 });
  below(t, worstError(unbroken, globals), 2e-4);
});

test('a 3D stranded coil resumes with the field of its present wires', async (t) => {
  const { file, unbroken, resume, notices } = released('stranded');
  await resume({}, stoppedAt(STOPPED + 2));
  const { globals } = await resume();
  t.is(notices.filter((text) => /carried over/.test(text)).length, 1);
  t.deepEqual(rowsOf(globals, 0, STOPPED + 1), rowsOf(unbroken, 0, STOPPED + 1));
  // That release's current meandered, with 40 % more resistance. The run goes from its curve towards the present one.
  const present = (await solve(file)).globals;
  for (const name of ['w.current_A', 'w.voltage_V', 'post.joule_W']) {
    below(t, errorOf(present[name], globals[name]), errorOf(present[name], unbroken[name]) + 1e-12, name);
    below(t, Math.abs(globals[name].at(-1) / present[name].at(-1) - 1), 0.05, name);
  }
  // The cells keep their own B, so the two steps that look back across the change miss a little of its work.
  below(t, imbalance(globals), 2e-4);
  below(t, imbalance(rowsOf(globals, STOPPED + 3)), 1e-5);
});

const PAPER = {
  'solver.scheme': 'paper',
  'materials.iron': { conductivity: 1e7, relative_permeability: 1000 },
  'solver.paper': { residual: 1e-7, increment: 1e-10, powers: 0 },
};
for (const [scheme, set] of Object.entries({ monolithic: {}, paper: PAPER }))
  test(`${scheme}: carrying a field over needs nothing of its unknowns but the currents`, async (t) => {
    const { file } = released('stranded');
    const { out } = await solve(file, set, stoppedAt(STOPPED));
    const [stored, format] = [join(out, 'checkpoint', 'step-00000005.ckpt'), { kind: 'checkpoint', version: 1 }];
    const content = readArchive(stored, format);
    delete content.state.sources;
    for (const { x } of [content.state.macro, content.state.macro.older]) x.fill(1e3, 0, -1);
    writeArchive(stored, format, content);
    const { globals } = await solve(file, set, { out, resume: true });
    below(t, worstError((await solve(file, set)).globals, globals), 5e-4);
  });

test('a massive coil that was in contact resumes in contact', async (t) => {
  const { unbroken, resume } = released('touching');
  await resume({}, stoppedAt(STOPPED + 2));
  const { globals, record } = await resume();
  below(t, worstError(unbroken, globals), 1e-6);
  t.regex(record.warnings.join('\n'), /began with its massive coils not insulated/);
});

test('results open in a report and in a comparison', async (t) => {
  const { file, out } = released('reduced');
  t.regex(readFileSync(await report([out]), 'utf8'), /data:image\/png/);
  const { errors, rows } = await compare((await solve(file)).out, out);
  t.true(rows >= STOPPED);
  below(t, errors['p.joule_W'], 2e-4);
});
