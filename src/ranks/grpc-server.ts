import { createHash, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Metadata,
  Server,
  ServerCredentials,
  setLogVerbosity,
  logVerbosity,
  status,
  type ServerDuplexStream,
} from '@grpc/grpc-js';
import { during } from '../activity.js';
import { InputError, messageOf } from '../errors.js';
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
import type { ListenOptions } from './grpc-options.js';
import { wire } from './protocol.js';
import { RankLost, type Link, type Transport } from './transport.js';

type Stream = ServerDuplexStream<Uint8Array, Uint8Array>;

const ALIVE = Buffer.from(wire.Reply.encode({ alive: {} }).finish());
const DEFAULT_SILENCE = 15;

function refuse(stream: Stream, code: status, details: string): void {
  stream.emit('error', { code, details });
}

/** One worker's stream. */
class WorkerLink implements Link {
  /** Heartbeats missed. They are counted, not timed, so that a busy rank 0 does not blame its workers. */
  missed = 0;
  private pending: { resolve: (reply: Uint8Array) => void; reject: (error: Error) => void } | undefined;
  private lost: RankLost | undefined;

  constructor(
    readonly rank: number,
    private readonly stream: Stream,
    private readonly onLost: (reason: string) => void,
  ) {
    stream.on('data', (bytes: Buffer) => this.receive(bytes));
    for (const event of ['cancelled', 'end', 'error', 'close'])
      stream.on(event, () => this.dismiss('its connection ended'));
    stream.sendMetadata(new Metadata());
  }

  call(request: Uint8Array): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      if (this.lost) {
        reject(this.lost);
        return;
      }
      this.pending = { resolve, reject };
      this.stream.write(request);
    });
  }

  dismiss(reason: string, code = status.INVALID_ARGUMENT): void {
    if (this.lost) return;
    this.lost = new RankLost(reason);
    this.onLost(reason);
    this.pending?.reject(this.lost);
    refuse(this.stream, code, `rank 0 dropped this worker: ${reason}`);
  }

  end(): void {
    this.lost ??= new RankLost('the run is over');
    this.stream.end();
  }

  private receive(bytes: Buffer): void {
    this.missed = 0;
    if (bytes.equals(ALIVE)) return;
    const { pending } = this;
    this.pending = undefined;
    if (pending) pending.resolve(bytes);
    else this.dismiss('it sent a malformed or unasked message');
  }
}

function credentialsOf({ tlsCert, tlsKey }: ListenOptions): ServerCredentials {
  if (tlsCert === undefined && tlsKey === undefined) return ServerCredentials.createInsecure();
  if (tlsCert === undefined || tlsKey === undefined) throw new InputError('--tls-cert and --tls-key go together.');
  return ServerCredentials.createSsl(null, [
    { cert_chain: readPem(tlsCert, '--tls-cert'), private_key: readPem(tlsKey, '--tls-key') },
  ]);
}

/** Admits workers that know the token, at any time during the run. */
export async function listenForWorkers(
  options: ListenOptions,
  notify: (text: string) => void,
  signal?: AbortSignal,
): Promise<Transport> {
  const { address, workers, patience = DEFAULT_PATIENCE, silence = DEFAULT_SILENCE } = options;
  if (!Number.isInteger(workers) || workers < 1)
    throw new InputError('--listen needs --workers N, a whole number from 1.');
  const digest = (text: unknown): Buffer => createHash('sha256').update(String(text)).digest();
  const secret = digest(authorizationOf(options));
  const credentials = credentialsOf(options);
  const endpoint = await safeEndpoint(options, options.tlsCert !== undefined, '--tls-cert and --tls-key');

  const links: WorkerLink[] = [];
  let joined = 0;
  let ending = false;
  const admit = (stream: Stream): void => {
    if (ending) {
      stream.end();
      return;
    }
    const [peer, theirs] = [stream.getPeer(), stream.metadata.get(PROTOCOL_KEY).join()];
    if (!timingSafeEqual(digest(stream.metadata.get('authorization').join()), secret)) {
      notify(`Refused ${peer}: wrong token.`);
      refuse(stream, status.UNAUTHENTICATED, 'wrong token: MESOFLUX_TOKEN must be the same as for the run');
      return;
    }
    if (theirs !== PROTOCOL) {
      notify(`Refused ${peer}: another protocol version.`);
      refuse(
        stream,
        status.FAILED_PRECONDITION,
        `rank 0 speaks protocol version ${PROTOCOL}: install the same mesoflux on both`,
      );
      return;
    }
    const link: WorkerLink = new WorkerLink(++joined, stream, (reason) => {
      links.splice(links.indexOf(link), 1);
      if (!ending) notify(`Worker ${link.rank} is lost: ${reason}. Any cells of it go to the others.`);
    });
    links.push(link);
    notify(`Worker ${link.rank} joined from ${peer}.`);
  };

  setLogVerbosity(logVerbosity.NONE);
  const server = new Server(CHANNEL);
  server.addService({ join: JOIN }, { join: admit });
  // We own the sockets: gRPC closes them gracefully, which never ends for a worker that was cut off.
  const injector = server.createConnectionInjector(credentials);
  const sockets = new Set<Socket>();
  const listener = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    injector.injectConnection(socket);
  });
  await once(listener.listen(endpoint), 'listening').catch((error: unknown) => {
    throw new InputError(`cannot listen on ${address}: ${messageOf(error)}.`);
  });
  const { port } = listener.address() as AddressInfo;
  notify(`Listening on ${address.replace(/\d+$/, String(port))} for ${workers} worker${workers === 1 ? '' : 's'}.`);
  const watchdog = setInterval(() => {
    for (const link of links.filter((each) => ++each.missed * HEARTBEAT_MS > 1000 * silence)) {
      link.dismiss(`it was silent for ${silence} s`, status.DEADLINE_EXCEEDED);
    }
  }, HEARTBEAT_MS);

  let needed = workers;
  const tooFew = (): boolean => links.length === 0 || joined < needed;
  async function waitForWorkers(): Promise<void> {
    for (const deadline = Date.now() + 1000 * patience; tooFew();) {
      await sleep(20);
      signal?.throwIfAborted();
      if (Date.now() > deadline)
        throw new Error(`only ${links.length} of ${needed} workers came to ${address} within ${patience} s.`);
    }
  }
  return {
    name: 'grpc',
    links,
    async enoughRanks() {
      if (needed === 1 && joined > 0 && links.length === 0)
        notify(`No worker is left. Waiting ${patience} s for one to join.`);
      if (tooFew()) await during('Waiting for workers', waitForWorkers);
      needed = 1;
    },
    async close() {
      ending = true;
      clearInterval(watchdog);
      for (const link of [...links]) link.end();
      listener.close();
      for (const deadline = Date.now() + 2000; sockets.size > 0 && Date.now() < deadline;) await sleep(20);
      for (const socket of sockets) socket.destroy();
      server.forceShutdown();
    },
  };
}
