// The newest Node and npm, in the folder that NEWEST_NODE_BIN names. .ci/run installs them.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { certificate, coordinator, worker } from './support/grpc.js';
import { mpirun } from './support/mpi.js';
import { inPackage, readRecord, scratch } from './support/solve.js';
import { freeAddress, given, MAIN, needs, start } from './support/tools.js';

const BIN = process.env.NEWEST_NODE_BIN;
const newest = given(BIN, 'NEWEST_NODE_BIN', needs(['openssl', 'git', 'mpirun.mpich'], test.serial));
const node = join(BIN ?? '', 'node');
const NODE_WARNING = /\(node:\d+\)/;
const SHORT = [inPackage('configs', 'quick-start.toml'), '--set', 'time.periods=0.05'];

newest('threads, MPI and the report run with no warning of Node', async (t) => {
  const [out, env] = [scratch(), { NODE_OPTIONS: '--pending-deprecation' }];
  for (const launch of [
    () => start([node, MAIN, 'run', ...SHORT, '--out', out, '--threads', '2'], { env }),
    () => mpirun('mpich', 2, [node, MAIN, 'run', ...SHORT, '--out', out, '--force'], env),
    () => start([node, MAIN, 'report', out], { env }),
    () => start([node, MAIN, 'doctor'], { env }),
  ]) {
    const { status, stderr } = await launch().done;
    t.is(status, 0, stderr);
    t.notRegex(stderr, NODE_WARNING);
  }
  t.like(readRecord(out), { status: 'complete', backend: 'native', transport: 'mpi' });
});

newest('a worker joins an IP address over TLS', async (t) => {
  const [address, { cert, key }] = [await freeAddress(), certificate()];
  const run = coordinator(t, address, 1, ['--tls-cert', cert, '--tls-key', key], { node });
  const { status, stderr } = await worker(t, address, ['--tls-ca', cert], { node }).done;
  t.is(status, 0, stderr);
  await run.succeeds();
  t.notRegex(stderr + run.output.stderr, NODE_WARNING);
});

given(
  existsSync(inPackage('.git')),
  'a clone',
  newest,
)('npm installs the last commit from git, and it runs', async (t) => {
  const options = { cwd: scratch(), env: { PATH: `${BIN}:${process.env.PATH}` } };
  for (const words of [
    ['npm', 'init', '--yes'],
    ['npm', 'install', '--no-audit', '--allow-git=root', `git+file://${inPackage()}`],
    ['node_modules/.bin/mesoflux', 'run', ...SHORT, '--threads', '1'],
  ]) {
    const { status, stderr } = await start(words, options).done;
    t.is(status, 0, stderr);
  }
  t.like(readRecord(join(options.cwd, 'out', 'quick-start')), { status: 'complete', backend: 'native' });
});
