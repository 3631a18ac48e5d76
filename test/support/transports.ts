import test from 'ava';
import { mpirun, withMpi } from './mpi.js';
import { below, readGlobals, scratch, worstError } from './solve.js';
import { command, freeAddress, mesoflux } from './tools.js';

/** Declares tests that a case gives these results on the other transports too. */
export function testTransports(subject, file, globals) {
  withMpi('openmpi')(`${subject} the same under MPI`, async (t) => {
    const out = scratch();
    const { status, stderr } = await mpirun('openmpi', 3, command('run', file, '--out', out)).done;
    t.is(status, 0, stderr);
    below(t, worstError(globals, readGlobals(out)), 1e-5);
  });

  test(`${subject} the same over gRPC`, async (t) => {
    const [out, address, env] = [scratch(), await freeAddress(), { MESOFLUX_TOKEN: 'secret' }];
    const [{ status, stderr }] = await Promise.all([
      mesoflux(['run', file, '--out', out, '--listen', address, '--workers', '1'], { env }),
      mesoflux(['worker', '--connect', address], { env }),
    ]);
    t.is(status, 0, stderr);
    below(t, worstError(globals, readGlobals(out)), 1e-5);
  });
}
