import type { Backend } from '../fem/backend.js';
import { Divergence, newton, type Iteration } from '../fem/newton.js';
import { Problem, type Powers } from '../fem/problem.js';
import { relaxedNewton } from '../fem/relaxed-newton.js';
import { Workspace } from '../fem/workspace.js';
import { Breakdown } from '../linalg/solver.js';
import { measureOf } from '../mesh/mesh.js';
import { CellFailure, emptyUpscale, hardest, type CellSet, type Downscale, type Upscale } from './cell-set.js';
import { orderBySimilarity } from './grouping.js';
import { operatorsOfCell, type MeshedCell, type SolverSettings } from './model.js';

/** Fewer would precondition better, but take more memory and more factorisations. */
const CELLS_PER_SOLVER = 16;

/** Cells at full order, in batches that fill the vector lanes. Spare lanes repeat the last cell. */
export class FullCells implements CellSet {
  private readonly dim: number;
  private readonly volume: number;
  private readonly width: number;
  private readonly batches: Problem[] = [];
  /** Lane, counted over all batches → cell. */
  private order: number[] = [];
  /** Until a field arrives all cells are alike, and can change lanes freely. */
  private atRest = true;
  private last: Upscale;

  constructor(
    backend: Backend,
    cell: MeshedCell,
    private readonly count: number,
    private readonly settings: SolverSettings,
  ) {
    const kernels = count === 1 ? backend.scalar : backend.lanes;
    const workspace = new Workspace(backend, kernels, operatorsOfCell(backend, cell));
    [this.dim, this.volume, this.width] = [cell.mesh.dim, measureOf(cell.mesh), kernels.width];
    for (let first = 0; first < count; first += CELLS_PER_SOLVER) {
      const solver = workspace.newSolver();
      const end = Math.min(count, first + CELLS_PER_SOLVER);
      for (let lane = first; lane < end; lane += this.width) this.batches.push(new Problem(workspace, solver));
    }
    this.last = emptyUpscale(count, this.dim);
  }

  async solve(request: Downscale): Promise<Upscale> {
    const { count, dim, width } = this;
    if (this.atRest) this.order = orderBySimilarity(request.H, dim, width);
    this.atRest &&= request.H.every((value) => value === 0);
    const result = emptyUpscale(count, dim);
    const solves = [];
    for (const [k, batch] of this.batches.entries()) {
      const cells = Array.from({ length: width }, (_, lane) => this.order[Math.min(k * width + lane, count - 1)]);
      const history = await this.solveBatch(batch, cells, request);
      this.upscale(batch, cells, result);
      solves.push({ history, error: this.settings.scheme === 'paper' ? 0 : history[history.length - 1].residual });
    }
    return (this.last = { ...result, ...hardest(solves) });
  }

  accept(): Promise<Powers> {
    for (const batch of this.batches) batch.accept();
    return Promise.resolve(this.last);
  }

  private async solveBatch(
    batch: Problem,
    cells: number[],
    { dt, newStep, accuracy, H }: Downscale,
  ): Promise<Iteration[]> {
    const { scheme, maxIterations, paper } = this.settings;
    try {
      if (newStep) await batch.begin(dt);
      batch.drive(
        Array.from({ length: this.dim }, (_, a) => Float64Array.from(cells, (cell) => H[cell * this.dim + a])),
      );
      return await (scheme === 'paper'
        ? relaxedNewton(batch, { residual: paper.cellResidual, increment: 1e-10, powers: 0 }, maxIterations)
        : newton(batch, accuracy, maxIterations));
    } catch (error) {
      if (!(error instanceof Divergence || error instanceof Breakdown)) throw error;
      throw new CellFailure(error.message, cells[error instanceof Divergence ? error.lane : 0]);
    }
  }

  /** B* = ⟨b⟩ − Gᵀ K⁻¹ R / |Y| and T = ⟨∂b/∂h⟩ − Gᵀ K⁻¹ G / |Y|. */
  private upscale(batch: Problem, cells: number[], { B, T, joule, magnetic }: Upscale): void {
    const { dim, volume } = this;
    const scatter = (out: Float64Array, stride: number, offset: number, values: Float64Array): void => {
      cells.forEach((cell, lane) => (out[cell * stride + offset] = values[lane] / volume));
    };
    for (let a = 0; a < dim; a++) {
      const old = batch.oldPortFlux(a);
      scatter(
        B,
        dim,
        a,
        batch.reaction(a).map((change, lane) => old[lane] + change),
      );
    }
    batch.portTangent.forEach((entry, k) => scatter(T, dim * dim, k, entry));
    const powers = batch.powers();
    scatter(joule, 1, 0, powers.joule);
    scatter(magnetic, 1, 0, powers.magnetic);
  }
}
