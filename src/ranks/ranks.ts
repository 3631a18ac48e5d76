import type { CellSet } from '../cell/cell-set.js';
import { JoinedCells } from '../cell/joined-cells.js';
import type { CellModel, SolverSettings } from '../cell/model.js';
import type { Dimension } from '../mesh/mesh.js';
import { wire } from './protocol.js';
import { RemoteCells } from './remote-cells.js';
import type { Transport } from './transport.js';
import { CellWorker } from './worker.js';

export interface RankUsage {
  readonly rank: number;
  readonly cells: number;
  readonly usage: wire.Usage;
}

/** Rank 0's view of the ranks that own cells. A lone rank owns them itself. */
export class Ranks {
  /** Seconds that rank 0 has waited for cells. */
  waited = 0;
  private readonly owners: RemoteCells[];
  private usage: Promise<RankUsage[]> | undefined;

  constructor(readonly transport: Transport) {
    const lone = new CellWorker();
    const remote = transport.links.map((link, k) => new RemoteCells(link, k + 1));
    this.owners = remote.length > 0 ? remote : [new RemoteCells((request) => lone.handle(request), 0)];
  }

  get count(): number {
    return this.transport.links.length + 1;
  }

  /** Gives each rank an equal run of each composite's cells. `models` has an entry for each cell. */
  distribute(models: readonly CellModel[], dim: Dimension, settings: SolverSettings): CellSet {
    const { owners } = this;
    const shares = owners.map((): { model: CellModel; cells: number[] }[] => []);
    let dealt = 0;
    for (const model of new Set(models)) {
      const cells = [...models.keys()].filter((cell) => models[cell] === model);
      const total = cells.length;
      // The odd cells of each composite go to the ranks after those that got the last ones.
      for (let k = 0; k < owners.length && cells.length > 0; k++) {
        const own = cells.splice(0, Math.ceil(cells.length / (owners.length - k)));
        shares[(dealt + k) % owners.length].push({ model, cells: own });
      }
      dealt += total;
    }
    const parts = owners.flatMap((set, k) => {
      if (shares[k].length === 0) return [];
      set.setUp({ dim, settings, shares: shares[k].map(({ model, cells }) => ({ model, count: cells.length })) });
      return [{ set, cells: shares[k].flatMap(({ cells }) => cells) }];
    });
    const joined = new JoinedCells(parts, dim);
    return { solve: (request) => this.timed(joined.solve(request)), accept: () => this.timed(joined.accept()) };
  }

  /** Ends the run on every rank. A rank that has failed reports no usage. */
  finish(): Promise<RankUsage[]> {
    const ask = async (owner: RemoteCells): Promise<RankUsage> => {
      const idle = owner.count === 0 && !this.transport.separateProcesses;
      const usage = idle ? undefined : await owner.finish().catch(() => undefined);
      return { rank: owner.rank, cells: owner.count, usage: usage ?? new wire.Usage() };
    };
    return (this.usage ??= Promise.all(this.owners.map(ask)).finally(() => this.transport.close()));
  }

  private async timed<Result>(exchange: Promise<Result>): Promise<Result> {
    const started = performance.now();
    try {
      return await exchange;
    } finally {
      this.waited += (performance.now() - started) / 1000;
    }
  }
}
