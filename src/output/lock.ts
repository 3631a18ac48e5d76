import { spawnSync } from 'node:child_process';
import { closeSync, fstatSync, fsyncSync, ftruncateSync, openSync, readFileSync, statfsSync, writeSync } from 'node:fs';
import { constants, hostname } from 'node:os';
import { resolve } from 'node:path';
import { Worker } from 'node:worker_threads';
import { during } from '../activity.js';
import { codeOf, InputError } from '../errors.js';

type Outcome = 'locked' | 'busy' | 'unsupported';

const BUSY = 99;
/** Milliseconds: for a killed rank to finish dying, between a holder's signs of life, and to wait for such a sign. */
const [DYING, BEAT, SILENCE] = [1000, 1000, 6000];
/** By statfs(2): ext4, XFS, Btrfs, ZFS, tmpfs and overlayfs. No other host writes to them. */
const LOCAL_TYPES = [0xef53, 0x58465342, 0x9123683e, 0x2fc12fc1, 0x01021994, 0x794c7630];

/** Asks again and again, until the answer is yes or the time is up. */
function within(milliseconds: number, holds: () => boolean): boolean {
  const alarm = new Int32Array(new SharedArrayBuffer(4));
  for (const deadline = performance.now() + milliseconds; !holds(); Atomics.wait(alarm, 0, 0, 100))
    if (performance.now() > deadline) return false;
  return true;
}

/** Node has no flock(2), but flock(1) can lock a file that it inherits. */
let flock = (descriptor: number): Outcome => {
  const { status } = spawnSync('flock', ['-x', '-w', String(DYING / 1000), '-E', String(BUSY), '3'], {
    stdio: ['ignore', 'ignore', 'ignore', descriptor],
  });
  return status === 0 ? 'locked' : status === BUSY ? 'busy' : 'unsupported';
};

/** For a process that may not fork: `tryLock` is flock(2) without a wait, and gives 0 or errno. */
export function lockWith(tryLock: (descriptor: number) => number): void {
  flock = (descriptor) => {
    let errno = 0;
    if (!within(DYING, () => (errno = tryLock(descriptor)) !== constants.errno.EWOULDBLOCK)) return 'busy';
    return errno === 0 ? 'locked' : 'unsupported';
  };
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Touches the file from a thread, since a step may hold up this one for minutes. Returns the function that stops it. */
function beat(file: string): () => void {
  const code = `setInterval(() => require('node:fs').utimes(${JSON.stringify(file)}, new Date(), new Date(), () => {}), ${BEAT})`;
  const thread = new Worker(code, { eval: true, execArgv: [] }).on('error', () => undefined);
  thread.unref();
  return () => void thread.terminate();
}

/** Compares no clocks. NFS gives fresh attributes only to an open. */
function isBeating(file: string): boolean {
  const touched = (): number => {
    const descriptor = openSync(file, 'r');
    const { mtimeMs } = fstatSync(descriptor);
    closeSync(descriptor);
    return mtimeMs;
  };
  const before = touched();
  return during('Checking whether another host still writes these results', () =>
    within(SILENCE, () => touched() !== before),
  );
}

/**
 * Takes a folder for this run, and returns the function that gives it back.
 * The kernel holds the lock for our open file, and so drops it when this process ends, however it ends.
 * But Lustre may be mounted with noflock or localflock, and NFS with nolock or local_lock. Other hosts then see no lock,
 * so on a file system that may be shared the holder also gives signs of life.
 */
export function lockFolder(folder: string): () => void {
  const file = resolve(folder, '.lock');
  const descriptor = openSync(file, 'a+');
  const outcome = flock(descriptor);
  const reachesAll = outcome === 'locked' && LOCAL_TYPES.includes(statfsSync(folder).type);
  const holder = readFileSync(file, 'utf8');
  const [, pid, host] = /^process (\d+) on (.*)$/.exec(holder) ?? [];
  const isHeld = (): boolean =>
    host === hostname() ? outcome === 'unsupported' && isAlive(Number(pid)) : Boolean(host) && isBeating(file);
  if (outcome === 'busy' || (!reachesAll && isHeld())) {
    closeSync(descriptor);
    throw new InputError(
      `${folder} is in use by another run (${holder}). Wait for it, stop it, or choose another --out.`,
    );
  }
  ftruncateSync(descriptor);
  try {
    writeSync(descriptor, `process ${process.pid} on ${hostname()}`);
    if (!reachesAll) fsyncSync(descriptor);
  } catch {
    // A full disk is reported where it matters.
  }
  const stopBeating = reachesAll ? undefined : beat(file);
  return () => {
    stopBeating?.();
    ftruncateSync(descriptor);
    closeSync(descriptor);
  };
}
