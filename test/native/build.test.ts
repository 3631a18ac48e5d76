import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import test from 'ava';
import { buildOnce } from '../../src/native/build-lock.js';
import { program, script } from '../support/hosts.js';
import { scratch } from '../support/solve.js';
import { given } from '../support/tools.js';

test('waiters share one build, for however long its builder lives', async (t) => {
  const [folder, builders] = [scratch(), []];
  const target = join(folder, 'addon');
  const build = (k) => () => (builders.push(k), sleep(1500).then(() => writeFileSync(target, '')));
  await Promise.all([0, 1, 2].map((k) => buildOnce(target, build(k), 1000)));
  t.deepEqual([builders, readdirSync(folder)], [[0], ['addon']]);
});

test('one waiter takes over from a builder on another host that fell silent', async (t) => {
  const [folder, builders] = [scratch(), []];
  const target = join(folder, 'addon');
  writeFileSync(`${target}.lock0`, 'id elsewhere 1 0');
  const build = (k) => () => (builders.push(k), sleep(50).then(() => writeFileSync(target, '')));
  await Promise.all([0, 1, 2].map((k) => buildOnce(target, build(k), 500)));
  t.deepEqual([builders.length, readdirSync(folder)], [1, ['addon']]);
});

test('waiters learn why the build failed, and a later caller tries again', async (t) => {
  const target = join(scratch(), 'addon');
  let builds = 0;
  const fail = () => (builds++, sleep(100).then(() => Promise.reject(new Error('the disk is full'))));
  await Promise.all([0, 1, 2].map(() => t.throwsAsync(buildOnce(target, fail), { message: 'the disk is full' })));
  t.is(builds, 1);
  await buildOnce(target, async () => writeFileSync(target, ''));
  t.true(existsSync(target));
});

const HEADERS = '/usr/include/suitesparse';
const withCholmod = given(existsSync(HEADERS), 'libsuitesparse-dev');
const load = (env) =>
  program(
    `import { loadCholmod } from './dist/src/native/addons.js';
     await Promise.all([loadCholmod(), loadCholmod()]).then(() => 'loaded', (error) => error.message).then(console.log);`,
    env,
  );
const outcome = async (env) => (await load(env).done).stdout.trim();

withCholmod('processes share one build, also after its builder was killed', async (t) => {
  const log = join(scratch(), 'calls');
  const calls = () => (existsSync(log) ? readFileSync(log, 'utf8').split('\n').length - 1 : 0);
  const CC = script(`echo >>${log}; [ -z "$STALL" ] || exec sleep 3; exec cc "$@"`);
  const env = { CC, MESOFLUX_CACHE: scratch() };
  const doomed = load({ ...env, STALL: '1' });
  await doomed.reaches(() => calls() === 1);
  const others = [0, 1, 2].map(() => outcome(env));
  doomed.child.kill('SIGKILL');
  t.deepEqual(await Promise.all(others), ['loaded', 'loaded', 'loaded']);
  // The killed call, one compilation and one link.
  t.is(calls(), 3);
});

/** A SuiteSparse whose library has the name of a version, and passes every call on to the real one. */
function install(root, version) {
  const lib = join(root, 'lib');
  rmSync(lib, { recursive: true, force: true });
  mkdirSync(lib);
  const real = execFileSync('cc', ['-print-file-name=libcholmod.so'], { encoding: 'utf8' }).trim();
  const flags = ['-shared', '-xc', '/dev/null', '-xnone', '-Wl,--no-as-needed', real];
  const stub = ['-Wl,-soname,libcholmod.so.' + version, '-o', join(lib, `libcholmod.so.${version}`)];
  execFileSync('cc', [...flags, ...stub]);
  writeFileSync(join(lib, 'libcholmod.so'), `INPUT(${join(lib, `libcholmod.so.${version}`)})`);
}

withCholmod('a binding is built again after an upgrade, and serves a host with no compiler or headers', async (t) => {
  const root = scratch();
  symlinkSync(HEADERS, join(root, 'include'));
  const env = { SUITESPARSE_ROOT: root, LDFLAGS: '-Wl,--no-as-needed', MESOFLUX_CACHE: scratch() };
  const bare = { ...env, PATH: scratch() };
  install(root, 98);
  t.is(await outcome(env), 'loaded');
  install(root, 99);
  t.regex(await outcome(bare), /does not load: libcholmod.so.98: .*cc is not installed/);
  t.is(await outcome(env), 'loaded');
  rmSync(join(root, 'include'));
  t.is(await outcome(bare), 'loaded');
  t.is(await outcome({ ...bare, SUITESPARSE_ROOT: scratch() }), 'cc is not installed');
});

withCholmod('a build that fails gives the reason of the compiler', async (t) => {
  const env = { MESOFLUX_CACHE: scratch() };
  t.regex(await outcome({ ...env, CFLAGS: '-fno-such-flag' }), /-fno-such-flag/);
  t.regex(await outcome({ ...env, CC: script('kill -KILL $$') }), /was ended by SIGKILL/);
});
