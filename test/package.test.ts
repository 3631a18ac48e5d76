import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import * as library from '../src/index.js';
import { inPackage, readRecord, scratch } from './support/solve.js';
import { start } from './support/tools.js';

test('the library exports little, and on purpose', (t) => {
  t.deepEqual(Object.keys(library), [
    'ConvergenceError',
    'InputError',
    'campaignStatus',
    'check',
    'collectCampaign',
    'compare',
    'doctor',
    'fit',
    'init',
    'loss',
    'permeability',
    'report',
    'run',
    'submit',
    'submitCampaign',
    'worker',
  ]);
});

test('the packed files find the same kernels and run from another folder', async (t) => {
  const folder = join(scratch(), 'my project');
  const installed = join(folder, 'node_modules', 'mesoflux');
  const flags = ['pack', '--dry-run', '--json', '--ignore-scripts'];
  const [{ files }] = JSON.parse(execFileSync('npm', flags, { cwd: inPackage(), encoding: 'utf8' }));
  mkdirSync(installed, { recursive: true });
  for (const { path } of files) cpSync(inPackage(path), join(installed, path));
  symlinkSync(inPackage('node_modules'), join(installed, 'node_modules'));
  writeFileSync(
    join(folder, 'use.mjs'),
    `import { run } from 'mesoflux';
     await run('node_modules/mesoflux/configs/quick-start.toml', { set: { 'time.periods': 0.05 } });`,
  );
  const { status, stderr } = await start([process.execPath, 'use.mjs'], {
    cwd: folder,
  }).done;
  t.is(status, 0, stderr);
  t.like(readRecord(join(folder, 'out', 'quick-start')), { status: 'complete', backend: 'native', steps: 8 });
});
