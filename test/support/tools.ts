import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { inPackage } from './solve.js';

export const MAIN = inPackage('dist', 'src', 'cli', 'main.js');

/** `test`, or a skip that names what is missing. CI never skips. */
export function given(present, what, runner = test) {
  if (present || process.env.CI) return runner;
  return (title, ...rest) => runner.skip(`${title} (needs ${what})`, ...rest);
}

export function needs(programs, runner = test) {
  const missing = programs.filter((name) => spawnSync('sh', ['-c', 'command -v "$0"', name]).status !== 0);
  return given(missing.length === 0, missing.join(', '), runner);
}

/** Starts a program. `done` gives its status and output; `reaches` waits on it for a condition. It is killed if it hangs. */
export function start([command, ...words], { env, ...options } = {}) {
  const child = spawn(command, words, {
    timeout: 280_000,
    killSignal: 'SIGKILL',
    ...options,
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (output[name] += text));
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...output }));
  });
  let ended = false;
  child.on('close', () => (ended = true));
  const reaches = (condition) =>
    until(() => {
      if (condition()) return true;
      if (ended) throw new Error(`${command} ended before ${condition}: ${output.stderr}`);
    });
  return { child, output, done, reaches };
}

export const command = (...words) => [process.execPath, MAIN, ...words];
export const mesoflux = (words, options) => start(command(...words), options).done;
export const setting = (values) => Object.entries(values).flatMap(([key, value]) => ['--set', `${key}=${value}`]);

export async function until(condition, seconds = 280) {
  for (const deadline = Date.now() + 1000 * seconds; !(await condition()); await sleep(10)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${condition}`);
  }
}

/** Starts a program in new namespaces, also without root. */
export const UNSHARE = process.getuid() === 0 ? ['unshare'] : ['unshare', '-r'];
export const canUnshare = spawnSync(UNSHARE[0], [...UNSHARE.slice(1), '-mn', 'true']).status === 0;

/** Between the private SLURM's ports and those that the kernel hands out, which anything may take before they are used. */
let nextPort = 27000 + 16 * (process.pid % 350);

export async function freeAddress() {
  const port = nextPort++;
  const server = createServer().listen(port, '127.0.0.1');
  try {
    await once(server, 'listening');
  } catch (error) {
    if (error.code === 'EADDRINUSE') return freeAddress();
    throw error;
  }
  await once(server.close(), 'close');
  return `127.0.0.1:${port}`;
}
