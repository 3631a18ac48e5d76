// Seeded mutations of every kind of file that mesoflux reads. Each must give a result or a clear error.
// For a longer hunt: FUZZ_RUNS=20000 FUZZ_SEED=7 npx ava test/fuzz.test.ts
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { readTimeTable } from '../src/case/tables/time-table.js';
import { check, compare, run } from '../src/index.js';
import { device, drawing, winding } from './support/devices.js';
import { everything } from './support/everything.js';
import { fuzz } from './support/fuzz.js';
import { roundCell } from './support/grid.js';
import { composite, inPackage, IRON, scratch, solve, stoppedAt, writeCase, writeScratch } from './support/solve.js';

const CASE = writeCase(
  device(
    drawing(['.a.p.b.'], undefined, 1),
    { iron: IRON, p: composite(roundCell(2, 1, 40)) },
    { w: winding('b', 'a') },
    { periods: 3 / 16 },
  ),
);
const { out } = await solve(CASE, {}, stoppedAt(2));

const fixture = (...parts) => readFileSync(inPackage('test', 'fixtures', ...parts));
const meshes = readdirSync(inPackage('test', 'fixtures'))
  .filter((name) => name.endsWith('.msh'))
  .map((name) => fixture(name));

test('meshes', (t) => fuzz(t, meshes, (bytes) => check(writeScratch('mesh.msh', bytes)), 3));

test('a mesh that is cut anywhere is refused', async (t) => {
  for (const bytes of meshes)
    for (let end = 0; end < bytes.length - 2; end += 97)
      await t.throwsAsync(check(writeScratch('mesh.msh', bytes.subarray(0, end))), {
        name: 'InputError',
        message: /mesh\.msh/,
      });
});

const tables = [
  readFileSync(inPackage('configs', 'steel.csv')),
  Buffer.from('t (ms);U [kV]\r\n0;0\r\n0,5;1,5\r\n1,5;2\r\n'),
];

test('B–H tables', (t) =>
  fuzz(
    t,
    tables,
    async (bytes) => {
      const { relative_permeability, coenergy_J_per_m3 } = await check(writeScratch('steel.csv', bytes));
      if (!(relative_permeability > 0 && coenergy_J_per_m3 > 0)) throw new Error('the law is not sound');
    },
    2,
  ));

test('waveforms', (t) =>
  fuzz(t, tables, (bytes) => readTimeTable(writeScratch('u.csv', bytes), {}, 'V', 1, 'case'), 2));

test('cases', (t) =>
  fuzz(t, [readFileSync(writeCase(everything()))], (bytes) => check(writeScratch('case.toml', bytes))));

/** A copy of the run with one file replaced. */
function withFile(name, bytes) {
  const copy = scratch();
  cpSync(out, copy, { recursive: true });
  writeFileSync(join(copy, name), bytes);
  return copy;
}

test('tables of results', (t) =>
  fuzz(t, [readFileSync(join(out, 'globals.csv'))], (bytes) => compare(out, withFile('globals.csv', bytes)), 0.5));

const CHECKPOINT = join('checkpoint', 'step-00000002.ckpt');
const whole = readFileSync(join(out, CHECKPOINT));
const resume = (bytes) => run(CASE, { out: withFile(CHECKPOINT, bytes), resume: true, threads: 1 });

test.serial('checkpoints', (t) => fuzz(t, [whole], resume, 0.2));

test.serial('checkpoints whose header is changed under a new checksum', (t) => {
  const end = 12 + whole.readUInt32LE(8);
  const sealed = (header) => {
    const body = Buffer.concat([whole.subarray(0, 12), header, whole.subarray(end, -32)]);
    body.writeUInt32LE(header.length, 8);
    return Buffer.concat([body, createHash('sha256').update(body).digest()]);
  };
  return fuzz(t, [whole.subarray(12, end)], (header) => resume(sealed(header)), 0.5);
});
