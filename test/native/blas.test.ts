import { existsSync, readdirSync } from 'node:fs';
import { program } from '../support/hosts.js';
import { given } from '../support/tools.js';

const OPENMP = readdirSync('/usr/lib')
  .map((folder) => `/usr/lib/${folder}/openblas-openmp`)
  .find(existsSync);

// K = n·I + 1·1ᵀ is dense enough for the BLAS to use threads, and K·1 = 2n·1.
const SOLVE = `
  import { readdirSync } from 'node:fs';
  import { loadCholmod } from './dist/src/native/addons.js';
  import { analyseWithCholmod, cholmodFactor } from './dist/src/linalg/cholmod.js';
  const threads = () => readdirSync('/proc/self/task').length;
  const [n, before, start, row, K] = [600, threads(), [0], [], []];
  for (let j = 0; j < n; start[++j] = row.length) for (let i = j; i < n; i++) row.push(i), K.push(i === j ? n + 1 : 1);
  const [cholmod, pattern] = [await loadCholmod(), { start: Int32Array.from(start), row: Int32Array.from(row) }];
  const [factor, z] = [cholmodFactor(cholmod, pattern, analyseWithCholmod(cholmod, pattern, n, false)), new Float64Array(n)];
  factor.factorise(Float64Array.from(K));
  factor.solve([z], [new Float64Array(n).fill(2 * n)]);
  console.log(JSON.stringify([z.every((value) => Math.abs(value - 1) < 1e-12), threads() - before]));`;

given(OPENMP, 'libopenblas0-openmp')('an OpenMP build of OpenBLAS solves on one thread, whatever is set', async (t) => {
  for (const env of [
    {},
    { OMP_NUM_THREADS: '4' },
    { OMP_NUM_THREADS: '4', OMP_THREAD_LIMIT: '2', OMP_DYNAMIC: 'true', OPENBLAS_NUM_THREADS: '4' },
    // As when an MPI library has loaded it first.
    { OMP_NUM_THREADS: '4', OMP_THREAD_LIMIT: '1', LD_PRELOAD: `${OPENMP}/libopenblas.so.0` },
    { OMP_NUM_THREADS: '4', LD_PRELOAD: `${OPENMP}/libopenblas.so.0` },
  ]) {
    const { stdout, stderr } = await program(SOLVE, { LD_LIBRARY_PATH: OPENMP, ...env }, ['timeout', '-sKILL', '60'])
      .done;
    t.is(stdout.trim(), '[true,0]', JSON.stringify(env) + stderr);
  }
});
