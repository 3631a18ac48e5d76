import { spawnSync } from 'node:child_process';
import { closeSync, ftruncateSync, openSync, readFileSync, writeSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf, InputError } from '../errors.js';

const BUSY = 99;

/** Where the kernel cannot lock, only a holder on this host can be seen. */
function isAlive(holder: string): boolean {
  const [, pid, host] = /^process (\d+) on (.*)$/.exec(holder) ?? [];
  try {
    return host === hostname() && process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/**
 * Takes a folder for this run, and returns the function that gives it back.
 * The kernel holds the lock for our open file, and so drops it when this process ends, however it ends.
 */
export function lockFolder(folder: string): () => void {
  const file = join(folder, '.lock');
  const descriptor = openSync(file, 'a+');
  // Node has no flock(2), but flock(1) can lock a file that it inherits. The wait lets a killed rank finish dying.
  const { status } = spawnSync('flock', ['-x', '-w', '1', '-E', String(BUSY), '3'], {
    stdio: ['ignore', 'ignore', 'ignore', descriptor],
  });
  const holder = readFileSync(file, 'utf8');
  if (status === BUSY || (status !== 0 && isAlive(holder))) {
    closeSync(descriptor);
    throw new InputError(
      `${folder} is in use by another run (${holder}). Wait for it, stop it, or choose another --out.`,
    );
  }
  ftruncateSync(descriptor);
  try {
    writeSync(descriptor, `process ${process.pid} on ${hostname()}`);
  } catch {
    // The name only serves messages. A full disk is reported where it matters.
  }
  return () => {
    ftruncateSync(descriptor);
    closeSync(descriptor);
  };
}
