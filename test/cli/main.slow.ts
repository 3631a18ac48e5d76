import test from 'ava';
import { below, readGlobals, readRecord, referenceCase, referenceError, scratch } from '../support/solve.js';
import { mesoflux, setting } from '../support/tools.js';

const CASE = referenceCase('hmm-2d-nonlinear');

test('without a compiler, a run falls back to TypeScript and says so', async (t) => {
  const [out, env] = [scratch(), { CC: 'no-such-compiler', MESOFLUX_CACHE: scratch() }];
  const { status, stderr } = await mesoflux(['run', CASE, '--out', out, ...setting({ 'time.periods': 0.1 })], { env });
  t.is(status, 0);
  t.regex(stderr, /C kernels cannot be built \(no-such-compiler is not installed\)/);
  t.is(readRecord(out).backend, 'reference');
  below(t, referenceError('hmm-2d-nonlinear', readGlobals(out), 8), 1e-5);
  t.regex((await mesoflux(['doctor'], { env })).stdout, /^C kernels +missing: .*Install gcc/m);
});

test('without CHOLMOD, the native kernels take our own ordering', async (t) => {
  const [out, env] = [scratch(), { SUITESPARSE_ROOT: scratch() }];
  t.like(await mesoflux(['run', referenceCase('hmm-3d-nonlinear'), '--out', out], { env }), { status: 0 });
  t.like(readRecord(out), { backend: 'native' });
  below(t, referenceError('hmm-3d-nonlinear', readGlobals(out)), 1e-5);
});
