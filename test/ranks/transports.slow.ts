import { existsSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { LAUNCHERS, mpirun, pidOfRank, withMpi } from '../support/mpi.js';
import {
  below,
  readGlobals,
  readRecord,
  referenceCase,
  referenceError,
  scratch,
  solve,
  worstError,
} from '../support/solve.js';
import { command, setting } from '../support/tools.js';

const CASES = { 'hmm-2d-nonlinear': [1, 11], 'hmm-3d-nonlinear': [3], 'cell-3d-ring': [3], 'resolved-3d': [2] };
const alone = {};
for (const name of Object.keys(CASES)) alone[name] = (await solve(referenceCase(name))).globals;

test.serial('threads agree to 1e-6 for any count, also with more ranks than cells', async (t) => {
  for (const [name, counts] of Object.entries(CASES)) {
    for (const threads of counts) {
      const { globals, record } = await solve(referenceCase(name), {}, { threads });
      below(t, worstError(alone[name], globals), 1e-6, `${name} on ${threads}`);
      t.is(record.ranks, threads + 1);
    }
  }
});

const count = (text, pattern) => text.match(new RegExp(pattern, 'g'))?.length ?? 0;

for (const library of Object.keys(LAUNCHERS)) {
  const launch = (ranks, name, set = {}, env = {}) => {
    const out = scratch();
    return { out, ...mpirun(library, ranks, command('run', referenceCase(name), '--out', out, ...setting(set)), env) };
  };

  withMpi(library)(`${library} agrees with threads to 1e-6 for any count`, async (t) => {
    for (const [name, counts] of Object.entries(CASES)) {
      for (const ranks of counts) {
        const { out, done } = launch(ranks, name);
        const { status, stderr } = await done;
        t.deepEqual([status, count(stderr, 'Results')], [0, 1], stderr);
        t.like(readRecord(out), { transport: 'mpi', ranks });
        below(t, worstError(alone[name], readGlobals(out)), 1e-6, `${name} on ${ranks}`);
        below(t, referenceError(name, readGlobals(out)), 1e-5);
      }
    }
  });

  withMpi(library)(`${library}: an error on rank 0 or in a cell ends the job with one message`, async (t) => {
    for (const [set, status, message] of [
      [{ 'time.colour': 1 }, 2, 'unknown key'],
      [{ 'solver.max_iterations': 1, 'coils.winding.current.offset': 1000 }, 3, 'did not converge in the cell'],
      [{ '': 1 }, 2, 'write KEY=VALUE'],
    ]) {
      const result = await launch(3, 'hmm-2d-nonlinear', set).done;
      t.deepEqual(
        [result.status, count(result.stderr, 'mesoflux: '), count(result.stderr, message)],
        [status, 1, 1],
        result.stderr,
      );
    }
  });

  withMpi(library)(
    `${library}: a signal stops the job, a killed rank ends it, and it resumes after both`,
    async (t) => {
      const out = scratch();
      const set = { 'time.periods': 1e4, 'output.checkpoint_every': 7 };
      const rows = () => (existsSync(join(out, 'globals.csv')) ? readGlobals(out).time_s?.length : 0);
      const runOn = async (ranks) => {
        const before = rows();
        const job = mpirun(
          library,
          ranks,
          command('run', referenceCase('hmm-2d-nonlinear'), '--out', out, '--resume', ...setting(set)),
        );
        await job.reaches(() => rows() > before + 10);
        return job;
      };
      const signalled = await runOn(2);
      signalled.child.kill('SIGUSR1');
      // Once it has passed on a signal, MPICH's mpirun mostly gives status 0 in place of the ranks' 75.
      const stopped = await signalled.done;
      t.true([75, ...(library === 'mpich' ? [0] : [])].includes(stopped.status), `status ${stopped.status}`);
      t.is(readRecord(out).status, 'stopped');

      const job = await runOn(3);
      process.kill(pidOfRank(job, 2), 'SIGKILL');
      const { status, signal } = await job.done;
      t.true(status > 0 && signal === null);

      const longer = { 'time.periods': (rows() + 10) / 80 };
      const resumed = await solve(referenceCase('hmm-2d-nonlinear'), longer, { out, resume: true });
      below(t, worstError((await solve(referenceCase('hmm-2d-nonlinear'), longer)).globals, resumed.globals), 1e-6);
    },
  );

  const other = Object.keys(LAUNCHERS).find((name) => name !== library);
  withMpi(other)(`${library}'s binding under the launcher of ${other} is refused`, async (t) => {
    const out = join(scratch(), 'out');
    const words = command('run', referenceCase('resolved-3d'), '--out', out);
    const { status, stderr } = await mpirun(other, 2, words, { MESOFLUX_MPICC: `mpicc.${library}` }).done;
    t.true(status > 0);
    t.regex(stderr, /started 2 ranks, but MPI sees 1|MPI_Init/);
    t.false(existsSync(out));
  });
}
