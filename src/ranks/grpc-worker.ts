import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkServerIdentity } from 'node:tls';
import {
  Client,
  credentials,
  Metadata,
  status,
  type ChannelCredentials,
  type ChannelOptions,
  type StatusObject,
} from '@grpc/grpc-js';
import { timerDelay } from '../duration.js';
import { InputError } from '../errors.js';
import { loadBackend } from '../fem/backend.js';
import {
  safeEndpoint,
  authorizationOf,
  CHANNEL,
  DEFAULT_PATIENCE,
  HEARTBEAT_MS,
  JOIN,
  PROTOCOL,
  PROTOCOL_KEY,
  readPem,
} from './grpc-common.js';
import type { WorkerOptions } from './grpc-options.js';
import { encodeFailure, wire } from './protocol.js';
import { ThreadLink } from './threads.js';

const ALIVE = wire.Reply.encode({ alive: {} }).finish();

interface Security {
  readonly trust: ChannelCredentials;
  readonly channel?: ChannelOptions;
}

/** TLS allows no IP address as a server's name. We send a name that no host has, and check the certificate for the address. */
function tlsTo(host: string, authority: Buffer): Security {
  if (!isIP(host)) return { trust: credentials.createSsl(authority) };
  return {
    trust: credentials.createSsl(authority, null, null, {
      checkServerIdentity: (_, certificate) => checkServerIdentity(host, certificate),
    }),
    channel: { 'grpc.ssl_target_name_override': 'mesoflux.invalid' },
  };
}

/** One call of Join, until its stream ends. Cells are solved on a thread, so that heartbeats go on meanwhile. */
function attend(
  options: WorkerOptions,
  security: Security,
  metadata: Metadata,
): Promise<StatusObject & { admitted: boolean }> {
  const { address, patience = DEFAULT_PATIENCE, onNotice } = options;
  const client = new Client(address, security.trust, {
    ...CHANNEL,
    ...security.channel,
    'grpc.use_local_subchannel_pool': 1,
    'grpc.keepalive_time_ms': 10_000,
    'grpc.keepalive_timeout_ms': timerDelay(patience),
  });
  const stream = client.makeBidiStreamRequest(JOIN.path, JOIN.requestSerialize, JOIN.responseDeserialize, metadata);
  const thread = new ThreadLink(1, true);
  let heartbeat: NodeJS.Timeout | undefined;
  // Neither a host that drops packets nor a server that never answers may hold the worker for ever.
  const unanswered = setTimeout(() => stream.cancel(), timerDelay(patience));
  stream.on('metadata', () => {
    clearTimeout(unanswered);
    heartbeat = setInterval(() => stream.write(ALIVE), HEARTBEAT_MS);
    onNotice?.(`Joined the run at ${address}.`);
  });
  stream.on('data', (request: Buffer) => {
    void thread
      .call(request)
      .catch((error: unknown) => wire.Reply.encode({ failure: encodeFailure(error) }).finish())
      .then((reply) => stream.writable && stream.write(reply));
  });
  // The status says the same.
  stream.on('error', () => undefined);
  return new Promise((resolve) => {
    stream.on('status', (outcome: StatusObject) => {
      clearTimeout(unanswered);
      clearInterval(heartbeat);
      client.close();
      void thread.close().then(() => resolve({ ...outcome, admitted: heartbeat !== undefined }));
    });
  });
}

/** Solves cells for the run at an address, until it is over. The run may start before this worker or after it. */
export async function serveOverGrpc(options: WorkerOptions): Promise<void> {
  const { address, tlsCa, patience = DEFAULT_PATIENCE } = options;
  const metadata = new Metadata();
  metadata.set('authorization', authorizationOf(options));
  metadata.set(PROTOCOL_KEY, PROTOCOL);
  const authority = tlsCa === undefined ? undefined : readPem(tlsCa, '--tls-ca');
  const { host } = await safeEndpoint(options, authority !== undefined, '--tls-ca');
  const security = authority ? tlsTo(host, authority) : { trust: credentials.createInsecure() };

  // The BLAS must load here: a thread's environment is a copy, which libraries do not see.
  const { kernels } = (await loadBackend('auto')).missing;
  if (kernels) options.onNotice?.(`The C kernels cannot be built (${kernels}), so this worker is slow.`);

  const deadline = Date.now() + 1000 * patience;
  for (let told = false; ; told = true) {
    const { code, details, admitted } = await attend(options, security, metadata);
    if (code === status.OK) return;
    if (admitted) throw new Error(`lost the run at ${address}: ${details}`);
    if (code !== status.UNAVAILABLE && code !== status.CANCELLED)
      throw new InputError(`${address} refused this worker: ${details}`);
    if (/certificate|SSL|TLS/.test(details)) {
      throw new InputError(
        `no TLS connection to ${address}: ${details}\nCheck --tls-ca, and the names in the run's --tls-cert.`,
      );
    }
    if (Date.now() > deadline) {
      throw new Error(`no run answered at ${address} within ${patience} s: ${details}\nIf it uses TLS, give --tls-ca.`);
    }
    if (!told) options.onNotice?.(`Waiting for the run at ${address}.`);
    await sleep(250);
  }
}
