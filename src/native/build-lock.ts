// Lets one builder serve every thread, process and host that shares the cache.
// It relies only on O_EXCL and on fresh reads after an open, which NFS and Lustre have even when mounted without locks,
// and it compares no two hosts' clocks. A misjudged builder costs a second build, never a wrong file.
import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf } from '../errors.js';

/** Milliseconds between a builder's signs of life, and at most between a waiter's looks at them. */
const BEAT = 1000;
/** Milliseconds without a sign, after which the next builder takes over. */
const SILENCE = 20_000;

function read(file: string): string | undefined {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}

/** Writes a file that only spares others some work. */
function tell(file: string, text: string, flag: string): void {
  try {
    writeFileSync(file, text, { flag });
  } catch {
    // They will build for themselves.
  }
}

function isDead(host: string, pid: string): boolean {
  try {
    return host === hostname() && !process.kill(Number(pid), 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Waits until a lock's holder is done, or has vanished. If its build failed, so would ours. */
async function watch(lock: string, target: string, silence: number): Promise<'done' | 'vanished'> {
  // Silence is counted in naps, not timed, so that a waiter that was held up does not blame the builder.
  let [sign, silent, nap] = ['', 0, 10];
  for (let now = read(lock); now !== undefined && !existsSync(target); now = read(lock)) {
    if (now !== sign) [sign, silent] = [now, 0];
    const [, host, pid] = sign.split(' ');
    if (isDead(host, pid) || silent > silence) return 'vanished';
    nap = Math.min(1.2 * nap, BEAT, silence / 5);
    silent += nap;
    await sleep(nap);
  }
  const [builder, ...reason] = read(`${target}.failed`)?.split('\n') ?? [];
  if (sign && builder === sign.split(' ')[0]) throw new Error(reason.join('\n'));
  // A lock that is there but cannot be read must not be tried for ever.
  return !sign && existsSync(lock) && read(lock) === undefined ? 'vanished' : 'done';
}

/**
 * Calls `build` to make the file `target`, unless that exists or another builder makes it meanwhile.
 * A vanished builder's lock is not removed, since two waiters might both do so: they compete for the next turn's lock.
 */
export async function buildOnce(target: string, build: () => Promise<void>, silence = SILENCE): Promise<void> {
  const lockOf = (turn: number): string => `${target}.lock${turn}`;
  const id = randomUUID();
  const sign = (beats: number): string => `${id} ${hostname()} ${process.pid} ${beats}`;
  let turn = 0;
  for (;;) {
    if (existsSync(target)) return;
    try {
      writeFileSync(lockOf(turn), sign(0), { flag: 'wx' });
      break;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
    turn = (await watch(lockOf(turn), target, silence)) === 'vanished' ? turn + 1 : 0;
  }

  let beats = 0;
  const heart = setInterval(() => tell(lockOf(turn), sign(++beats), 'r+'), Math.min(BEAT, silence / 10));
  try {
    if (!existsSync(target)) await build();
    rmSync(`${target}.failed`, { force: true });
  } catch (error) {
    tell(`${target}.failed`, `${id}\n${messageOf(error)}`, 'w');
    throw error;
  } finally {
    clearInterval(heart);
    for (let k = 0; k <= turn; k++) rmSync(lockOf(k), { force: true });
  }
}
