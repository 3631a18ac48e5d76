import test from 'ava';
import { decodeFailure, wire } from '../../src/ranks/protocol.js';
import { CellWorker } from '../../src/ranks/worker.js';
import { LAUNCHERS, mpirun, withMpi } from '../support/mpi.js';
import { below, readGlobals, readRecord, referenceCase, scratch, solve, worstError } from '../support/solve.js';
import { command } from '../support/tools.js';

const CASE = referenceCase('hmm-2d-nonlinear');
const alone = (await solve(CASE)).globals;

test.serial('three threads agree with one to 1e-6', async (t) => {
  const { globals, record } = await solve(CASE, {}, { threads: 3 });
  below(t, worstError(alone, globals), 1e-6);
  t.is(record.ranks, 4);
});

for (const library of Object.keys(LAUNCHERS)) {
  withMpi(library)(`three ranks of ${library} agree with a thread to 1e-6`, async (t) => {
    const out = scratch();
    const flags = library === 'mpich' ? ['-pmi-port'] : [];
    const { status, stderr } = await mpirun(library, 3, command('run', CASE, '--out', out), {}, flags).done;
    t.is(status, 0, stderr);
    t.like(readRecord(out), { transport: 'mpi', ranks: 3 });
    below(t, worstError(alone, readGlobals(out)), 1e-6);
  });
}

test('a worker answers nonsense with a failure', async (t) => {
  const { failure } = wire.Reply.decode(await new CellWorker().handle(wire.Request.encode({ accept: {} }).finish()));
  t.regex(decodeFailure(failure, 5).message, /^rank 5: .*lacks its cells/);
});
