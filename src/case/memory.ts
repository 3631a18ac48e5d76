import { isLinearCell } from '../cell/model.js';
import { regionStateSize, type Region } from '../fem/operators.js';
import { levelsOf } from '../fem/step/stride.js';
import { cellsOf, meshOf, type Model } from '../macro/model.js';
import { elementCount, type Mesh } from '../mesh/mesh.js';

/** Bytes, on the generous side. A rank that owns a share s of the cells needs `each_rank` + s · `all_cells`. */
export interface MemoryEstimate {
  readonly rank_0: number;
  readonly each_rank: number;
  readonly all_cells: number;
}

const MB = 2 ** 20;
const NODE = 250 * MB;

/** Entries of a Cholesky factor, by the growth laws of nested dissection, fitted to the meshes in configs/. */
function factorEntries(mesh: Mesh): number {
  const count = elementCount(mesh);
  return mesh.dim === 2 ? 3 * count * Math.log2(count) : 6 * count ** (4 / 3);
}

/** The bytes that laws with memory keep. */
const rememberedBy = (regions: readonly Region[], { dim }: Mesh): number =>
  regions.reduce((sum, region) => sum + 8 * regionStateSize(region, dim), 0);

export function estimateMemory(model: Model): MemoryEstimate {
  const device = meshOf(model);
  const cells = cellsOf(model);
  const reduced = model.reductionTolerance > 0;
  const twins = model.settings.scheme === 'paper' || model.settings.cellModel === 'static' ? 2 : 1;
  let [rank0, eachRank, allCells] = [NODE + 2500 * elementCount(device) + 8 * factorEntries(device), NODE, 0];
  if ('regions' in model.subject) rank0 += 4 * rememberedBy(model.subject.regions, device);
  for (const composite of new Set(cells)) {
    const { mesh } = composite.cell;
    const count = cells.filter((each) => each === composite).length;
    const [state, factor] = [8 * elementCount(mesh), 8 * factorEntries(mesh)];
    const remembered = rememberedBy(composite.cell.regions, mesh);
    const workspace = 5000 * elementCount(mesh) + 4 * remembered + (mesh.dim === 2 ? 8 : 1) * factor;
    // A cubature has up to about a thousand points.
    const reducedMemory = remembered * Math.min(1, 1000 / elementCount(mesh));
    if (isLinearCell(composite.cell)) rank0 += workspace;
    else {
      // Rank 0 holds the snapshots of training, or all states for a checkpoint.
      rank0 += reduced
        ? workspace + 6000 * state + 10_000 * count + 64 * remembered + 2 * count * reducedMemory
        : 2 * count * twins * (state * levelsOf(model.settings.integrator) + remembered);
      eachRank += twins * workspace + (reduced ? 1024 * MB * Math.min(1, count / 10_000) + 48 * remembered : 0);
      allCells +=
        count *
        (reduced
          ? 40_000 + 1.5 * reducedMemory
          : twins * (15 * state + 1.5 * remembered + factor / (mesh.dim === 2 ? 2 : 8)));
    }
  }
  return { rank_0: Math.round(rank0), each_rank: Math.round(eachRank), all_cells: Math.round(allCells) };
}
