import { execFileSync } from 'node:child_process';
import { Client, credentials, Metadata, status as codes } from '@grpc/grpc-js';
import test from 'ava';
import { JOIN, MOST_BYTES } from '../../src/ranks/grpc-common.js';
import { wire } from '../../src/ranks/protocol.js';
import { certificate, coordinator, env, expected, CASE, LONG, worker } from '../support/grpc.js';
import { below, readGlobals, readRecord, scratch, solve, stoppedAt, worstError } from '../support/solve.js';
import { freeAddress, given, needs } from '../support/tools.js';

test.serial('a late worker gets cells, and takes over from one that is killed, also when none was left', async (t) => {
  const address = await freeAddress();
  const run = coordinator(t, address, 1);
  const first = worker(t, address);
  await run.says(/step \d/);
  first.child.kill('SIGKILL');
  await run.says(/No worker is left/);
  worker(t, address);
  await run.says(/Worker 2 joined/);
  worker(t, address);
  const { by_rank: ranks } = await run.succeeds();
  t.deepEqual(
    ranks.map(({ cells }) => cells > 0),
    [false, true, true],
  );
});

test.serial('reduced cells and their twins outlive a worker too', async (t) => {
  const [address, out] = [await freeAddress(), scratch()];
  const run = coordinator(t, address, 2, ['--set', 'solver.reduction_tolerance=1e-3'], { out });
  const first = worker(t, address);
  await run.says(/Worker 1 joined/);
  worker(t, address);
  await run.says(/step \d/);
  first.child.kill('SIGKILL');
  t.like(await run.done, { status: 0 });
  t.regex(run.output.stderr, /Worker 1 is lost/);
  t.is(readRecord(out).reduction.composite.order, 'reduced');
  below(t, worstError(expected, readGlobals(out)), 1e-3);
});

/** Joins as a worker would, and answers each request with `answer`. Gives the final status and the requests that came. */
async function impostor(address, { token = env.MESOFLUX_TOKEN, protocol = '1', answer }) {
  const metadata = new Metadata();
  metadata.set('authorization', `Bearer ${encodeURIComponent(token)}`);
  metadata.set('mesoflux-protocol', protocol);
  const client = new Client(address, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  const stream = client.makeBidiStreamRequest(JOIN.path, JOIN.requestSerialize, JOIN.responseDeserialize, metadata);
  let requests = 0;
  stream.on('data', (bytes) => stream.write(answer(wire.Request.decode(bytes), requests++))).on('error', () => {});
  const outcome = await new Promise((resolve) => stream.on('status', resolve));
  client.close();
  return { ...outcome, requests };
}

test.serial(
  'a wrong token, another version, and malformed or huge messages are refused, and the run goes on',
  async (t) => {
    const address = await freeAddress();
    const run = coordinator(t, address, 1);
    await run.says(/Listening/);
    const stranger = await worker(t, address, [], { env: { MESOFLUX_TOKEN: 'a guess' } }).done;
    t.is(stranger.status, 2);
    t.regex(stranger.stderr, /refused this worker: wrong token/);
    t.like(await impostor(address, { token: '' }), { code: codes.UNAUTHENTICATED, requests: 0 });
    t.like(await impostor(address, { protocol: '0' }), { code: codes.FAILED_PRECONDITION, requests: 0 });

    const tooShort = ({ downscale }) =>
      wire.Reply.encode(downscale ? { upscale: { b: [1], powers: {} } } : { done: {} }).finish();
    const outOfMemory = () => wire.Reply.encode({ failure: { message: 'out of memory' } }).finish();
    for (const answer of [() => Uint8Array.of(255, 255, 255), () => new Uint8Array(0), tooShort]) {
      const { code, details } = await impostor(address, { answer });
      t.is(code, codes.INVALID_ARGUMENT);
      t.regex(details, /malformed/);
    }
    t.like(await impostor(address, { answer: () => new Uint8Array(MOST_BYTES + 1) }), {
      code: codes.RESOURCE_EXHAUSTED,
    });
    worker(t, address);
    await run.says(/step \d/);
    t.regex((await impostor(address, { answer: outOfMemory })).details, /it failed .*out of memory/);
    await run.succeeds();
  },
);

test.serial('a run that loses every worker stops with a checkpoint of its last step', async (t) => {
  const [address, out] = [await freeAddress(), scratch()];
  const run = coordinator(t, address, 1, [], { out });
  const only = worker(t, address);
  await run.says(/step \d/);
  only.child.kill('SIGKILL');
  await run.says(/No worker is left/);
  run.child.kill('SIGTERM');
  t.like(await run.done, { status: 75 });
  const { steps } = readRecord(out);
  const notices = [];
  const { globals } = await solve(CASE, LONG, { out, resume: true, onNotice: (text) => notices.push(text) });
  t.deepEqual(notices, [`Resuming after step ${steps} of ${expected.time_s.length - 1}.`]);
  below(t, worstError(expected, globals), 1e-6);
});

needs(['openssl'], test.serial)('TLS carries a run, and a worker trusts no other certificate', async (t) => {
  const [ours, other] = [certificate(), certificate()];
  const address = await freeAddress();
  const run = coordinator(t, address, 1, ['--tls-cert', ours.cert, '--tls-key', ours.key]);
  await run.says(/Listening/);
  t.regex((await worker(t, address, ['--tls-ca', other.cert]).done).stderr, /no TLS connection/);
  t.regex((await worker(t, address, ['--patience', '1s']).done).stderr, /If it uses TLS, give --tls-ca/);
  worker(t, address, ['--tls-ca', ours.cert]);
  await run.succeeds();
});

needs(['openssl'], test.serial)('a trusted certificate for another address is refused', async (t) => {
  const [address, { cert, key }] = [await freeAddress(), certificate('IP:127.0.0.9,DNS:mesoflux.invalid')];
  await coordinator(t, address, 1, ['--tls-cert', cert, '--tls-key', key]).says(/Listening/);
  t.regex(
    (await worker(t, address, ['--tls-ca', cert]).done).stderr,
    /no TLS connection.*127.0.0.1 is not in the cert/,
  );
});

const withNamespaces =
  process.getuid() === 0 ? needs(['ip'], test.serial) : given(false, 'root, for network namespaces', test.serial);

withNamespaces('workers in their own network namespaces finish the run when one is cut off', async (t) => {
  const ip = (text) => execFileSync('ip', text.split(' '));
  const hosts = [0, 1, 2].map((k) => `mesoflux-${process.pid}-${k}`);
  for (const host of hosts) {
    ip(`netns add ${host}`);
    t.teardown(() => ip(`netns delete ${host}`));
  }
  for (const k of [1, 2]) {
    ip(`-n ${hosts[0]} link add to${k} type veth peer name eth0 netns ${hosts[k]}`);
    for (const [host, device, last] of [
      [hosts[0], `to${k}`, 1],
      [hosts[k], 'eth0', 2],
    ]) {
      ip(`-n ${host} addr add 10.99.${k}.${last}/24 dev ${device}`);
      ip(`-n ${host} link set ${device} up`);
    }
  }
  const inside = (k) => ({ prefix: ['ip', 'netns', 'exec', hosts[k]] });
  const run = coordinator(t, '0.0.0.0:50051', 2, ['--insecure', '--silence', '4s'], inside(0));
  await run.says(/Listening/);
  const workers = [1, 2].map((k) => worker(t, `10.99.${k}.1:50051`, ['--insecure'], inside(k)));
  await run.says(/step \d/);
  ip(`-n ${hosts[2]} link set eth0 down`);
  await run.succeeds();
  t.regex(run.output.stderr, /Worker \d is lost: it was silent for 4 s/);
  t.like(await workers[0].done, { status: 0 });
});

test.serial('workers join before and after the run starts, and resume a run from threads', async (t) => {
  const address = await freeAddress();
  // More than a timer holds.
  const patience = ['--patience', '30d'];
  const early = worker(t, address, patience);
  const { out } = await solve(CASE, LONG, stoppedAt(20));
  const run = coordinator(t, address, 2, ['--resume', ...patience, '--silence', '30d', '--max-wall', '30d'], { out });
  await run.says(/Worker 1 joined/);
  const late = worker(t, address);
  t.like(await run.succeeds(), { transport: 'grpc', ranks: 3 });
  for (const { done } of [early, late]) t.like(await done, { status: 0 });
  t.notRegex(run.output.stderr + early.output.stderr, /Overflow/);
});
