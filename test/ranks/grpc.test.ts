import { join } from 'node:path';
import test from 'ava';
import { below, readGlobals, referenceCase, referenceError, scratch } from '../support/solve.js';
import { freeAddress, mesoflux } from '../support/tools.js';

const CASE = referenceCase('hmm-2d-nonlinear');
const env = { MESOFLUX_TOKEN: 'a sécret' };

test.serial('a worker that waits for the run solves its cells', async (t) => {
  const [out, address] = [scratch(), await freeAddress()];
  const ends = await Promise.all([
    mesoflux(['worker', '--connect', address, '--patience', '30d'], { env }),
    mesoflux(['run', CASE, '--out', out, '--listen', address, '--workers', '1'], { env }),
  ]);
  for (const { status, stderr } of ends) t.is(status, 0, stderr);
  below(t, referenceError('hmm-2d-nonlinear', readGlobals(out)), 1e-5);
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
