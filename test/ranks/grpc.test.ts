import { join } from 'node:path';
import test from 'ava';
import { CASE, coordinator, env, LONG, worker } from '../support/grpc.js';
import { scratch, solve, stoppedAt } from '../support/solve.js';
import { freeAddress, mesoflux } from '../support/tools.js';

test.serial('workers join before and after the run starts, and resume a run from threads', async (t) => {
  const address = await freeAddress();
  // More than a timer holds.
  const patience = ['--patience', '30d'];
  const early = worker(t, address, patience);
  const { out } = await solve(CASE, LONG, stoppedAt(20));
  const run = coordinator(t, address, 2, ['--resume', ...patience, '--silence', '30d', '--max-wall', '30d'], { out });
  await run.says(/Worker 1 joined/);
  const late = worker(t, address);
  t.like(await run.succeeds(), { transport: 'grpc', ranks: 3 });
  for (const { done } of [early, late]) t.like(await done, { status: 0 });
  t.notRegex(run.output.stderr + early.output.stderr, /Overflow/);
});

test.serial('no token, or no TLS away from loopback, is refused before any socket opens', async (t) => {
  const listen = (address) => ['run', CASE, '--out', join(scratch(), 'out'), '--listen', address, '--workers', '1'];
  for (const [words, variables, message] of [
    [listen('127.0.0.1:0'), { MESOFLUX_TOKEN: '' }, /Set MESOFLUX_TOKEN/],
    [listen('0.0.0.0:0'), env, /not a loopback address.*--insecure/],
    [listen('127.0.0.1'), env, /not HOST:PORT/],
    [['worker', '--connect', '0.0.0.0:1'], env, /not a loopback address.*--tls-ca/],
  ]) {
    const { status, stderr } = await mesoflux(words, { env: variables });
    t.is(status, 2);
    t.regex(stderr, message);
  }
});
