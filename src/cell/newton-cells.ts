import { Divergence, newton, type Iteration } from '../fem/step/newton.js';
import { totalHeat } from '../fem/medium.js';
import type { Losses } from '../fem/operators.js';
import { Problem } from '../fem/step/problem.js';
import { relaxedNewton } from '../fem/step/relaxed-newton.js';
import { levelsOf } from '../fem/step/stride.js';
import type { Workspace } from '../fem/step/workspace.js';
import { Breakdown } from '../linalg/solver.js';
import {
  CellFailure,
  emptyLosses,
  emptyUpscale,
  hardest,
  type Downscale,
  type LocalCells,
  type Upscale,
} from './cell-set.js';
import type { SolverSettings } from './model.js';

/** A problem in lanes, and the cell in each lane. Spare lanes repeat the last cell. */
interface Batch {
  readonly problem: Problem;
  readonly cells: number[];
}

/** A few similar cells, at full order or on a reduced basis, solved by Newton's method in vector lanes. */
export class NewtonCells implements LocalCells {
  /** A cell's state is what its materials remember, and then its unknowns x: for BDF2, those of the step before first. */
  readonly stateSize: number;
  private readonly size: number;
  private readonly dim: number;
  private readonly batches: Batch[] = [];
  private last: Upscale;

  constructor(
    workspace: Workspace,
    private readonly volume: number,
    private readonly count: number,
    private readonly settings: SolverSettings,
  ) {
    const { width } = workspace.kernels;
    this.size = workspace.operators.size;
    this.dim = this.size - workspace.operators.free;
    for (let first = 0, solver = workspace.newSolver(); first < count; first += width) {
      if (first > 0 && !solver.factor.shared) solver = workspace.newSolver();
      const cells = Array.from({ length: width }, (_, lane) => Math.min(first + lane, count - 1));
      this.batches.push({ problem: new Problem(workspace, solver, settings.integrator), cells });
    }
    const remembered = this.batches[0].problem.media.states.reduce((sum, { length }) => sum + length / width, 0);
    this.stateSize = remembered + this.size * levelsOf(settings.integrator);
    this.last = emptyUpscale(count, this.dim);
  }

  async solve(request: Downscale): Promise<Upscale> {
    const result = emptyUpscale(this.count, this.dim);
    const solves = [];
    for (const batch of this.batches) {
      const history = await this.solveBatch(batch, request);
      this.upscale(batch, result);
      solves.push({ history, error: this.settings.scheme === 'paper' ? 0 : history[history.length - 1].residual });
    }
    return (this.last = { ...result, ...hardest(solves) });
  }

  accept(): Promise<Losses> {
    const { joule, magnetic } = this.last;
    const { hysteresis, excess } = emptyLosses(this.count);
    for (const { problem, cells } of this.batches) {
      const heat = totalHeat(problem.width, [...problem.accept().values()]);
      cells.forEach((cell, lane) => {
        hysteresis[cell] = heat.hysteresis[lane] / this.volume;
        excess[cell] = heat.excess[lane] / this.volume;
      });
    }
    return Promise.resolve({ joule, magnetic, hysteresis, excess });
  }

  save(): Float64Array {
    const states = new Float64Array(this.count * this.stateSize);
    for (const batch of this.batches) {
      const { history, media, width } = batch.problem;
      const levels = levelsOf(this.settings.integrator) > 1 ? [history.olderX(), history.x] : [history.x];
      this.forEachRow(batch, [...media.states, ...levels], (values, lane, first) => {
        for (let k = lane, i = first; k < values.length; k += width) states[i++] = values[k];
      });
    }
    return states;
  }

  restore(states: Float64Array): void {
    for (const batch of this.batches) {
      const { history, media, width, workspace } = batch.problem;
      const { kernels, operators } = workspace;
      const levels = Array.from({ length: levelsOf(this.settings.integrator) }, () => kernels.allocate(this.size));
      this.forEachRow(batch, [...media.states, ...levels], (values, lane, first) => {
        for (let k = lane, i = first; k < values.length; k += width) values[k] = states[i++];
      });
      history.restore(
        levels.map((x, k) => ({
          x,
          flux: media.pastFlux(operators.total, x, levels.length - 1 - k, kernels.allocate(this.size)),
        })),
      );
    }
  }

  /** Visits each lane of the arrays that make up a state, with its place among the saved states. */
  private forEachRow(
    { cells }: Batch,
    arrays: readonly Float64Array[],
    visit: (values: Float64Array, lane: number, first: number) => void,
  ): void {
    let offset = 0;
    for (const values of arrays) {
      cells.forEach((cell, lane) => visit(values, lane, cell * this.stateSize + offset));
      offset += values.length / cells.length;
    }
  }

  private async solveBatch({ problem, cells }: Batch, request: Downscale): Promise<Iteration[]> {
    const { newStep, accuracy, H } = request;
    const { scheme, maxIterations, paper } = this.settings;
    try {
      if (newStep) await problem.begin(request);
      problem.drive(
        Array.from({ length: this.dim }, (_, a) => Float64Array.from(cells, (cell) => H[cell * this.dim + a])),
      );
      return await (scheme === 'paper'
        ? relaxedNewton(problem, { residual: paper.cellResidual, increment: 1e-10, powers: 0 }, maxIterations)
        : newton(problem, accuracy, maxIterations));
    } catch (error) {
      if (!(error instanceof Divergence || error instanceof Breakdown)) throw error;
      throw new CellFailure(error.message, cells[error instanceof Divergence ? error.lane : 0]);
    }
  }

  /** B* = ⟨b⟩ − Gᵀ K⁻¹ R / |Y| and T = ⟨∂b/∂h⟩ − Gᵀ K⁻¹ G / |Y|. */
  private upscale({ problem, cells }: Batch, { B, T, joule, magnetic }: Upscale): void {
    const { dim, volume } = this;
    const average = (out: Float64Array, stride: number, offset: number, values: Float64Array): void => {
      cells.forEach((cell, lane) => (out[cell * stride + offset] = values[lane] / volume));
    };
    for (let a = 0; a < dim; a++) {
      const old = problem.history.oldFlux(this.size - dim + a, problem.stride);
      average(
        B,
        dim,
        a,
        problem.ports.reaction(a).map((change, lane) => old[lane] + change),
      );
    }
    problem.ports.tangent.forEach((entry, k) => average(T, dim * dim, k, entry));
    const powers = problem.powers();
    average(joule, 1, 0, powers.joule);
    average(magnetic, 1, 0, powers.magnetic);
  }
}
