import type { CellSet, Downscale, Upscale } from '../cell/cell-set.js';
import type { Partition } from '../cell/partition.js';
import type { Powers } from '../fem/problem.js';
import {
  decodeFailure,
  decodePowers,
  decodeUpscale,
  encodeDownscale,
  encodeSetup,
  required,
  wire,
} from './protocol.js';
import type { Link } from './transport.js';

/** The cells of one rank, as rank 0 sees them. Calls queue, so set-up can run while rank 0 does its own. */
export class RemoteCells implements CellSet {
  count = 0;
  private ready: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly link: Link,
    readonly rank: number,
  ) {}

  setUp(partition: Partition): void {
    this.count = partition.shares.reduce((sum, share) => sum + share.count, 0);
    this.ready = this.call({ setup: encodeSetup(partition) });
    // A failure surfaces at the next call.
    this.ready.catch(() => undefined);
  }

  async solve(request: Downscale): Promise<Upscale> {
    await this.ready;
    return decodeUpscale(required((await this.call({ downscale: encodeDownscale(request) })).upscale, 'upscale'));
  }

  async accept(): Promise<Powers> {
    return decodePowers(required((await this.call({ accept: {} })).accepted, 'powers'));
  }

  async finish(): Promise<wire.Usage> {
    await Promise.allSettled([this.ready]);
    return required((await this.call({ finish: {} })).usage, 'usage') as wire.Usage;
  }

  private async call(request: wire.Request.$Properties): Promise<wire.Reply> {
    const reply = wire.Reply.decode(await this.link(wire.Request.encode(request).finish()));
    if (reply.failure) throw decodeFailure(reply.failure, this.rank);
    return reply;
  }
}
