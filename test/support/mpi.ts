import { readdirSync, readFileSync } from 'node:fs';
import test from 'ava';
import { canUnshare, given, needs, start, UNSHARE } from './tools.js';

/** Keeps both libraries on shared memory and loopback. */
export const MPI_ENV = {
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: 'self,vader',
  OMPI_MCA_oob_tcp_if_include: 'lo',
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  UCX_TLS: 'self,sm',
};

export const LAUNCHERS = {
  openmpi: ['mpirun.openmpi', '--oversubscribe', '--bind-to', 'none'],
  mpich: ['mpirun.mpich', '-launcher', 'fork'],
};

// Both launchers listen on every interface, so they get a network namespace that has only loopback.
export const CONFINED = [
  ...UNSHARE,
  '-n',
  'sh',
  '-c',
  'ip link set lo up && ip addr add 127.0.0.2/8 dev lo && exec "$@"',
  'sh',
];

export const withMpi = (library) =>
  canUnshare
    ? needs([`mpirun.${library}`, `mpicc.${library}`, 'ip'], test.serial)
    : given(false, 'unshare', test.serial);

export const mpirun = (library, ranks, words, env = {}, flags = []) =>
  start([...CONFINED, ...LAUNCHERS[library], ...flags, '-n', String(ranks), ...words], { env: { ...MPI_ENV, ...env } });

/** A thread or process may end between its listing and the reading of its files. */
function unlessGone(read, nothing) {
  try {
    return read();
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes(error.code)) return nothing;
    throw error;
  }
}

const readProc = (path) => unlessGone(() => readFileSync(`/proc/${path}`, 'utf8'), '');

function descendants(pid) {
  const tasks = unlessGone(() => readdirSync(`/proc/${pid}/task`), []);
  const children = tasks.flatMap((task) => readProc(`${pid}/task/${task}/children`).match(/\d+/g) ?? []);
  return children.flatMap((child) => [Number(child), ...descendants(child)]);
}

/** The process of one rank of a job that this test started. */
export function pidOfRank(job, rank) {
  const mark = new RegExp(`(^|\0)(OMPI_COMM_WORLD_RANK|PMI_RANK)=${rank}\0`);
  return descendants(job.child.pid).find((pid) => mark.test(readProc(`${pid}/environ`)));
}
