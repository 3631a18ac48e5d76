import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import test from 'ava';
import { cacheFolder } from '../../src/paths.js';
import { coordinator, worker } from '../support/grpc.js';
import { program, script, withoutCompilers } from '../support/hosts.js';
import { CONFINED, LAUNCHERS, mpirun, withMpi } from '../support/mpi.js';
import { withSlurm } from '../support/slurm.js';
import { below, inPackage, readGlobals, readRecord, referenceCase, referenceError, scratch } from '../support/solve.js';
import { canUnshare, command, freeAddress, given, mesoflux, needs, start, UNSHARE } from '../support/tools.js';

const NAME = 'hmm-2d-nonlinear';
const run = (out, ...flags) => command('run', referenceCase(NAME), '--out', out, ...flags);

function solved(t, out, record) {
  t.like(readRecord(out), { backend: 'native', ...record });
  below(t, referenceError(NAME, readGlobals(out)), 1e-5);
}

/** A cache with the kernels, which take long, and nothing else. */
function cacheOfKernels() {
  const cache = scratch();
  const filter = (file) => /(addons|kernels-.*\.node)$/.test(file);
  cpSync(join(cacheFolder(), 'addons'), join(cache, 'addons'), { recursive: true, filter });
  return cache;
}

withSlurm('in the shell of srun --pty, a run takes threads, and a launcher within it ranks', async (t) => {
  const line = (words) => words.map((word) => `'${word}'`).join(' ');
  const [threads, ranks] = [{ transport: 'threads' }, { transport: 'mpi', ranks: 2 }];
  const under = (library) => (out) => [...CONFINED, ...LAUNCHERS[library], '-n', '2', ...run(out)];
  const batch = (out) => ['sbatch', '--wait', '-n4', '-o/dev/null', '--wrap', run(out).join(' ')];
  const sessions = {
    none: [
      [(out) => run(out, '--threads', '2'), { ...threads, ranks: 3 }],
      [(out) => ['srun', '--overlap', '--mpi=pmix', '-n2', ...run(out)], ranks],
    ],
    pmix: [
      [run, threads],
      [under('openmpi'), ranks],
    ],
    pmi2: [
      [run, threads],
      [batch, threads],
      [under('mpich'), ranks],
    ],
  };
  for (const [plugin, typed] of Object.entries(sessions)) {
    const outs = typed.map(() => scratch());
    // script gives srun the terminal that it needs.
    const shell = start(['script', '-qec', `srun --mpi=${plugin} -n4 --pty bash --norc`, '/dev/null']);
    await shell.reaches(() => /[#$] $/.test(shell.output.stdout));
    shell.child.stdin.write(`. ${script(typed.map(([words], k) => line(words(outs[k]))).join('\n'))}; exit\n`);
    t.notRegex((await shell.done).stdout, /mesoflux: /);
    typed.forEach(([, record], k) => solved(t, outs[k], record));
  }
  // Here every task runs the program.
  const out = scratch();
  await start(['script', '-qec', `srun --mpi=pmix -n2 --pty ${script(`${line(run(out))}; true`)}`, '/dev/null']).done;
  solved(t, out, { transport: 'mpi', ranks: 2 });
});

withMpi('mpich')('ranks with no compiler take the addons of the login node, each for its own MPI', async (t) => {
  const MESOFLUX_CACHE = cacheOfKernels();
  const bare = { MESOFLUX_CACHE, PATH: withoutCompilers() };
  const early = await mpirun('mpich', 2, run(scratch()), bare).done;
  t.regex(early.stderr, /mpicc is not installed.*run "mesoflux doctor" there first/);

  await mesoflux(['doctor'], { env: { MESOFLUX_CACHE } });
  t.notRegex((await mesoflux(['doctor'], { env: bare })).stdout, /^(C kernels|CHOLMOD|MPI) +missing/m);
  for (const library of Object.keys(LAUNCHERS)) {
    const out = scratch();
    const { stderr } = await mpirun(library, 2, run(out), { ...bare, CC: 'gcc' }).done;
    t.regex(stderr, new RegExp(`built with /usr/bin/mpicc.${library}`));
    solved(t, out, { transport: 'mpi', ranks: 2 });
  }
});

withMpi('mpich')('of two modules, ranks with no compiler take the loaded one, or refuse to guess', async (t) => {
  const [MESOFLUX_CACHE, PATH] = [cacheOfKernels(), withoutCompilers()];
  const modules = ['openmpi', 'mpich'].map((library) => script(`PATH=/usr/bin exec mpicc.${library} "$@"`, 'mpicc'));
  for (const file of modules) {
    await mesoflux(['doctor'], { env: { MESOFLUX_CACHE, MESOFLUX_MPICC: file } });
    rmSync(file);
  }
  t.regex((await mpirun('mpich', 2, run(scratch()), { MESOFLUX_CACHE, PATH }).done).stderr, /to choose between/);
  const out = scratch();
  await mpirun('mpich', 2, run(out), { MESOFLUX_CACHE, PATH: `${dirname(modules[1])}:${PATH}` }).done;
  solved(t, out, { transport: 'mpi', ranks: 2 });
});

withMpi('openmpi')('the wrong library is refused also where Hydra gives no size', async (t) => {
  const out = join(scratch(), 'out');
  const { stderr } = await mpirun('mpich', 2, run(out), { MESOFLUX_MPICC: 'mpicc.openmpi' }, ['-pmi-port']).done;
  t.regex(stderr, /started at least 2 ranks, but MPI sees 1/);
  t.false(existsSync(out));
});

given(
  canUnshare,
  'unshare',
  needs(['strace', 'gmsh', 'mpirun.mpich'], test.serial),
)('no rank forks once MPI has started, though it must build, mesh and lock', async (t) => {
  const [out, traces] = [scratch(), scratch()];
  // Without -f only the main thread is traced, and that is the one to start programs.
  const traced = script(`exec strace -o ${traces}/$PMI_RANK -e trace=clone,clone3,fork,vfork,write,flock "$@"`);
  const words = command('run', inPackage('configs', 'team7.toml'), '--out', out, '--max-wall', '0.1s');
  const { stderr } = await mpirun('mpich', 2, [traced, ...words], { MESOFLUX_CACHE: cacheOfKernels() }).done;
  t.regex(stderr, /Meshing/);
  t.is(readRecord(out).status, 'stopped');
  const [first, second] = ['0', '1'].map((rank) => readFileSync(join(traces, rank), 'utf8').split('"cmd=init ')[1]);
  t.regex(first, /^flock.* = 0$/m);
  for (const calls of [first, second]) t.notRegex(calls, /^(v?fork|clone(?!.*CLONE_THREAD))/m);
});

test.serial('a gRPC worker starts no threads for the BLAS', async (t) => {
  const threadsOf = async (env) => {
    const address = await freeAddress();
    const job = coordinator(t, address, 1);
    const { child } = worker(t, address, [], { env });
    await job.says(/step \d/);
    return readdirSync(`/proc/${child.pid}/task`).length;
  };
  t.is(await threadsOf({ OMP_NUM_THREADS: '2' }), await threadsOf({ OPENBLAS_NUM_THREADS: '1' }));
});

given(
  canUnshare,
  'unshare',
  test.serial,
)('with no locks, a live run on another host keeps its folder', async (t) => {
  const [out, env] = [scratch(), { PATH: scratch() }];
  const body = `import { lockFolder } from './dist/src/output/lock.js'; lockFolder(${JSON.stringify(out)}); console.log('held');`;
  const host = [...UNSHARE, '-u', 'sh', '-c', `hostname elsewhere && PATH=${env.PATH} exec "$@"`, 'sh'];
  const holder = program(`${body} Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);`, {}, host);
  t.teardown(() => holder.child.kill('SIGKILL'));
  await holder.reaches(() => holder.output.stdout);
  t.regex((await program(body, env).done).stderr, /in use by another run \(process \d+ on elsewhere\)/);
  holder.child.kill('SIGKILL');
  await holder.done;
  t.like(await program(body, env).done, { stdout: 'held\n' });
});
