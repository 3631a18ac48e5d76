import type { CellSet } from '../cell/cell-set.js';
import { buildPartition } from '../cell/partition.js';
import {
  decodeDownscale,
  decodeSetup,
  encodeFailure,
  encodePowers,
  encodeUpscale,
  required,
  wire,
} from './protocol.js';
import { processUsage } from './usage.js';

/** A rank that owns a partition of cells, on any transport. */
export class CellWorker {
  /** Rank 0 has said that the run is over. */
  finished = false;
  private cells: CellSet | undefined;
  private readonly seconds = { setupS: 0, cellsS: 0 };

  /** Answers one request. It never throws: a failure is a reply too. */
  async handle(bytes: Uint8Array): Promise<Uint8Array> {
    const started = performance.now();
    const phase = this.cells ? 'cellsS' : 'setupS';
    const reply = await this.answer(bytes).catch((error: unknown) => ({ failure: encodeFailure(error) }));
    this.seconds[phase] += (performance.now() - started) / 1000;
    return wire.Reply.encode(reply).finish();
  }

  private async answer(bytes: Uint8Array): Promise<wire.Reply.$Properties> {
    const { setup, downscale, accept, finish } = wire.Request.decode(bytes);
    if (setup) {
      this.cells = await buildPartition(decodeSetup(setup));
      return { ready: {} };
    }
    if (finish) {
      this.finished = true;
      return { usage: { ...this.seconds, ...processUsage() } };
    }
    const cells = required(this.cells, 'set-up');
    if (accept) return { accepted: encodePowers(await cells.accept()) };
    return { upscale: encodeUpscale(await cells.solve(decodeDownscale(required(downscale, 'request')))) };
  }
}
