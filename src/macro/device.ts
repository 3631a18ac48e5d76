import type { CellSet } from '../cell/cell-set.js';
import { isLinearCell, type SolverSettings } from '../cell/model.js';
import type { Backend } from '../fem/backend.js';
import { newton } from '../fem/newton.js';
import { computeFlux, joulePower, Operators, type Terms } from '../fem/operators.js';
import { Problem } from '../fem/problem.js';
import { relaxedNewton } from '../fem/relaxed-newton.js';
import { Workspace } from '../fem/workspace.js';
import { lanesOf } from '../linalg/kernels.js';
import { nodesOf, placeOf } from '../mesh/mesh.js';
import { Composites } from './composites.js';
import { valueAt, type DeviceModel } from './model.js';
import type { MacroState, Simulation, Solution } from './simulation.js';

/** A device driven by its coils: the macro problem if it has composites, and else a resolved model. */
export class Device implements Simulation {
  private readonly problem: Problem;
  private readonly regionTerms: readonly Terms[];
  private readonly composites: Composites | undefined;

  constructor(
    backend: Backend,
    private readonly model: DeviceModel,
    private readonly frequency: number,
    private readonly settings: SolverSettings,
    private readonly cells: CellSet,
  ) {
    const { space, regions, depth } = model;
    const operators = new Operators(backend.scalar, space, regions, depth);
    this.regionTerms = operators.byRegion;
    const elements = regions.flatMap((region) => (region.composite ? region.elements : []));
    const paper = settings.scheme === 'paper';
    const linear = !paper && regions.every(({ composite }) => !composite || isLinearCell(composite.cell));
    this.composites = elements.length > 0 ? new Composites(operators, elements, cells, linear, paper) : undefined;
    const workspace = new Workspace(backend, backend.scalar, operators);
    this.problem = new Problem(workspace, workspace.newSolver(), this.composites);
  }

  async step(t: number, dt: number): Promise<Solution> {
    const { problem, model, composites } = this;
    const { scheme, tolerance, maxIterations, paper } = this.settings;
    const currents = model.coils.map(({ current }) => valueAt(current, this.frequency, t));
    await problem.begin(dt);
    problem.drive(currents.map((current) => Float64Array.of(current)));
    const history = await (scheme === 'paper'
      ? relaxedNewton(problem, paper, maxIterations)
      : newton(problem, tolerance, maxIterations));

    const values = currents.flatMap((current, coil) => [current, problem.reaction(coil)[0] / dt]);
    const densities = await this.cells.accept();
    let firstCell = 0;
    model.regions.forEach(({ composite, elements }, k) => {
      const [joule, magnetic] =
        composite && composites
          ? composites.total(densities, firstCell, (firstCell += elements.length))
          : this.powersOf(this.regionTerms[k]);
      values.push(joule, magnetic, joule + magnetic);
    });
    problem.accept();
    return { values, history };
  }

  save(): MacroState {
    return this.problem.save();
  }

  restore(state: MacroState): void {
    this.problem.restore(state);
  }

  describe(cell?: number): string {
    if (!this.composites) return 'the device';
    if (cell === undefined) return 'the macroscale problem';
    const { mesh } = this.model.space.domain.topology;
    const element = this.composites.elements[cell];
    const region = this.model.regions.find(({ elements }) => elements.includes(element));
    return `the cell at ${placeOf(mesh, nodesOf(mesh, element))} of "${region?.name}"`;
  }

  /** ∫ ρ |j|² and ∫ h·(b − b_old)/Δt over an ordinary region. */
  private powersOf(terms: Terms): [number, number] {
    const { x, oldX, dt, workspace } = this.problem;
    const { kernels, operators, scratch, correction } = workspace;
    const work = (field: Float64Array): number => {
      computeFlux(kernels, terms, field, scratch);
      return kernels.dot(operators.size, x, scratch)[0];
    };
    kernels.combine(correction, lanesOf(1, 1), x, lanesOf(1, -1), oldX);
    const change = terms.nonlinear.length > 0 ? work(x) - work(oldX) : work(correction);
    return [joulePower(kernels, terms, x, scratch)[0], change / dt];
  }
}
