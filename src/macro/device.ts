import type { CellSet } from '../cell/cell-set.js';
import { isLinearCell, type SolverSettings } from '../cell/model.js';
import type { Backend } from '../fem/backend.js';
import { newton, type Iteration } from '../fem/step/newton.js';
import { computeFlux, joulePower, Operators, type Terms } from '../fem/operators.js';
import { Problem } from '../fem/step/problem.js';
import { relaxedNewton } from '../fem/step/relaxed-newton.js';
import type { Stride } from '../fem/step/stride.js';
import { Workspace } from '../fem/step/workspace.js';
import { lanesOf } from '../linalg/kernels.js';
import { nodesOf, placeOf } from '../mesh/mesh.js';
import { Composites } from './composites.js';
import { Limiter } from './limiter.js';
import { dimensionOf, type Coil, type DeviceModel } from './model.js';
import type { MacroState, Simulation, Solution } from './simulation.js';
import { valueAt } from '../drives/waveform.js';

/** A device driven by its coils: the macro problem if it has composites, and else a resolved model. */
export class Device implements Simulation {
  private readonly problem: Problem;
  private readonly limiter: Limiter;
  /** The coils with a given current. */
  private readonly ports: readonly Coil[];
  private readonly regionTerms: readonly Terms[];
  private readonly composites: Composites | undefined;

  constructor(
    backend: Backend,
    private readonly model: DeviceModel,
    private readonly settings: SolverSettings,
    private readonly cells: CellSet,
  ) {
    const { space, regions, depth } = model;
    const external = model.coils.map(({ unknown, seriesResistance = 0 }) => ({
      unknown,
      resistance: seriesResistance,
    }));
    const operators = new Operators(backend.scalar, space, regions, depth, external);
    this.ports = model.coils.filter(({ unknown }) => unknown >= space.free);
    this.regionTerms = operators.byRegion;
    const elements = regions.flatMap((region) => (region.composite ? region.elements : []));
    const paper = settings.scheme === 'paper';
    const linear = !paper && regions.every(({ composite }) => !composite || isLinearCell(composite.cell));
    this.composites =
      elements.length > 0
        ? new Composites(operators, elements, cells, dimensionOf({ subject: model }), linear, paper)
        : undefined;
    const onlyCellsVary = !linear && operators.total.nonlinear.length === 0;
    const workspace = new Workspace(
      backend,
      backend.scalar,
      operators,
      onlyCellsVary ? this.composites?.unknowns : undefined,
    );
    this.problem = new Problem(workspace, workspace.newSolver(), settings.integrator, this.composites);
    this.limiter = new Limiter(this.problem, this.ports.length < model.coils.length);
  }

  async solve(t: number, stride: Stride, tolerance: number): Promise<Iteration[]> {
    const { problem, model, ports } = this;
    const { scheme, maxIterations, paper } = this.settings;
    for (const { unknown, drive } of model.coils.filter((coil) => !ports.includes(coil)))
      problem.voltages.set(unknown, valueAt(drive, t, stride.dt));
    const history = await this.limiter.solve(stride, async (chosen) => {
      await problem.begin(chosen);
      problem.drive(ports.map(({ drive }) => Float64Array.of(valueAt(drive, t, stride.dt))));
      return scheme === 'paper'
        ? relaxedNewton(problem, paper, maxIterations)
        : newton(problem, tolerance, maxIterations);
    });
    await this.cells.confirm?.(tolerance);
    return history;
  }

  async accept(): Promise<Solution> {
    const { problem, model, composites } = this;
    const values = model.coils.flatMap(({ unknown, seriesResistance = 0 }) => {
      const [current, source] = [problem.x[unknown], problem.voltages.get(unknown)];
      if (source !== undefined) return [current, source - seriesResistance * current];
      return [current, problem.ports.reaction(unknown - model.space.free)[0] / problem.stride.tau];
    });
    const densities = await this.cells.accept();
    let [firstCell, coilLoss, otherLoss] = [0, 0, 0];
    model.regions.forEach(({ composite, elements, inCoil }, k) => {
      const [joule, magnetic] =
        composite && composites
          ? composites.total(densities, firstCell, (firstCell += elements.length))
          : this.powersOf(this.regionTerms[k]);
      values.push(joule, magnetic, joule + magnetic);
      if (inCoil) coilLoss += joule;
      else otherLoss += joule;
    });
    problem.accept();
    this.limiter.accept();
    const { H, B } = composites ?? { H: new Float64Array(0), B: new Float64Array(0) };
    return {
      values,
      frame: {
        x: problem.history.x,
        H,
        B,
        joule: densities.joule,
        energy: problem.history.storedEnergy()[0],
        loss: otherLoss || coilLoss,
      },
    };
  }

  save(): MacroState {
    const [last, older] = this.problem.history.save().reverse();
    return { ...last, older, braking: this.limiter.braking };
  }

  restore({ older, braking = false, ...last }: MacroState): void {
    this.limiter.braking = braking;
    this.problem.history.restore(older ? [older, last] : [last]);
  }

  describe(cell?: number): string {
    if (!this.composites) return 'the device';
    if (cell === undefined) return 'the macroscale problem';
    const { mesh } = this.model.space.domain.topology;
    const element = this.composites.elements[cell];
    const region = this.model.regions.find(({ elements }) => elements.includes(element));
    return `the cell at ${placeOf(mesh, nodesOf(mesh, element))} of "${region?.name}"`;
  }

  /** ∫ ρ |j|² and ∫ h·(b − b_old)/τ over an ordinary region. */
  private powersOf(terms: Terms): [number, number] {
    const { x, history, stride, workspace } = this.problem;
    const oldX = history.x;
    const { kernels, operators, scratch, correction } = workspace;
    const work = (field: Float64Array): number => {
      computeFlux(kernels, terms, field, scratch);
      return kernels.dot(operators.size, x, scratch)[0];
    };
    const { tau, beta } = stride;
    const olderX = beta > 0 ? history.olderX() : oldX;
    const one = lanesOf(1, 1);
    let change: number;
    if (terms.nonlinear.length > 0) change = work(x) - (1 + beta) * work(oldX) + (beta > 0 ? beta * work(olderX) : 0);
    else {
      kernels.combine(correction, one, x, lanesOf(1, -1 - beta), oldX);
      if (beta > 0) kernels.combine(correction, one, correction, lanesOf(1, beta), olderX);
      change = work(correction);
    }
    return [joulePower(kernels, terms, x, scratch)[0], change / tau];
  }
}
