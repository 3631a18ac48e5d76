import { loadBackend } from '../fem/backend.js';
import type { Dimension } from '../mesh/mesh.js';
import type { CellSet } from './cell-set.js';
import { DifferencedCells } from './differenced-cells.js';
import { FullCells } from './full-cells.js';
import { JoinedCells, type Part } from './joined-cells.js';
import { ModalCells } from './modal-cells.js';
import { staticTwin, type CellModel, type SolverSettings } from './model.js';
import { StaticCells } from './static-cells.js';

/** So many cells of one composite. */
export interface Share {
  readonly model: CellModel;
  readonly count: number;
}

/** All that a rank needs to build its cells, which it numbers share after share. */
export interface Partition {
  readonly dim: Dimension;
  readonly settings: SolverSettings;
  readonly shares: readonly Share[];
}

async function cellsOf({ model, count }: Share, { dim, settings }: Partition): Promise<CellSet> {
  const plain = async (of: CellModel): Promise<CellSet> =>
    'rates' in of ? new ModalCells(of, count) : new FullCells(await loadBackend(settings.backend), of, count, settings);
  let cells = await plain(model);
  if (settings.cellModel === 'static')
    cells = new StaticCells(await plain(staticTwin(model)), cells, settings.tolerance);
  return settings.scheme === 'paper' ? new DifferencedCells(cells, await plain(staticTwin(model)), dim) : cells;
}

export async function buildPartition(partition: Partition): Promise<CellSet> {
  const parts: Part[] = [];
  let next = 0;
  for (const share of partition.shares) {
    parts.push({ set: await cellsOf(share, partition), cells: Array.from({ length: share.count }, () => next++) });
  }
  return new JoinedCells(parts, partition.dim);
}
