import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { below, readGlobals, readRecord, referenceCase, scratch, solve, worstError } from './solve.js';
import { MAIN, setting, start } from './tools.js';

export const CASE = referenceCase('hmm-3d-nonlinear');
export const LONG = { 'time.periods': 2.5 };
export const expected = (await solve(CASE, LONG)).globals;
export const env = { MESOFLUX_TOKEN: 'a sécret' };

/** `prefix` starts the program in another network namespace. */
function launch(t, words, { prefix = [], node = process.execPath, ...options } = {}) {
  const job = start([...prefix, node, MAIN, ...words], { cwd: scratch(), ...options, env: { ...env, ...options.env } });
  t.teardown(() => job.child.kill('SIGKILL'));
  return { ...job, says: (pattern) => job.reaches(() => pattern.test(job.output.stderr)) };
}

export function coordinator(t, address, workers, flags = [], { out = scratch(), ...options } = {}) {
  const job = launch(
    t,
    ['run', CASE, '--out', out, '--listen', address, '--workers', workers, ...setting(LONG), ...flags],
    options,
  );
  async function succeeds() {
    const { status, stderr } = await job.done;
    t.is(status, 0, stderr);
    below(t, worstError(expected, readGlobals(out)), 1e-6);
    return readRecord(out);
  }
  return { ...job, succeeds };
}

export const worker = (t, address, flags = [], options = {}) =>
  launch(t, ['worker', '--connect', address, ...flags], options);

export function certificate(name = 'IP:127.0.0.1') {
  const folder = scratch();
  const request = `req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=mesoflux -addext subjectAltName=${name} -keyout key.pem -out cert.pem`;
  execFileSync('openssl', request.split(' '), { cwd: folder, stdio: 'ignore' });
  return { cert: join(folder, 'cert.pem'), key: join(folder, 'key.pem') };
}
