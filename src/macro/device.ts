import type { CellSet } from '../cell/cell-set.js';
import { isLinearCell, type SolverSettings } from '../cell/model.js';
import type { Backend } from '../fem/backend.js';
import { newton, type Iteration } from '../fem/step/newton.js';
import { totalHeat } from '../fem/medium.js';
import { joulePower, LOSSES, Operators, type Terms } from '../fem/operators.js';
import { Problem } from '../fem/step/problem.js';
import { relaxedNewton } from '../fem/step/relaxed-newton.js';
import type { Stride } from '../fem/step/stride.js';
import { Workspace } from '../fem/step/workspace.js';
import { lanesOf } from '../linalg/kernels.js';
import { nodesOf, placeOf } from '../mesh/mesh.js';
import { Composites } from './composites.js';
import { Limiter } from './limiter.js';
import { dimensionOf, makesHeat, type Coil, type DeviceModel } from './model.js';
import type { MacroState, Simulation, Solution } from './simulation.js';
import { valueAt } from '../drives/waveform.js';

/** A device driven by its coils: the macro problem if it has composites, and else a resolved model. */
export class Device implements Simulation {
  readonly problem: Problem;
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
    const ordinary = this.regionTerms.map((terms, k) => (model.regions[k].composite ? [] : this.powersOf(terms)));
    const heats = problem.accept();
    this.limiter.accept();
    let [endCell, coilLoss, otherLoss] = [0, 0, 0];
    model.regions.forEach((region, k) => {
      const own = totalHeat(
        1,
        this.regionTerms[k].nonlinear.map((term) => heats.get(term)),
      );
      const [first, end] = [endCell, (endCell += region.composite ? region.elements.length : 0)];
      const [joule, magnetic, hysteresis, excess] =
        region.composite && composites
          ? LOSSES.map((name) => composites.total(densities[name], first, end))
          : [...ordinary[k], own.hysteresis[0], own.excess[0]];
      values.push(joule, magnetic, joule + magnetic, ...(makesHeat(region) ? [hysteresis, excess] : []));
      if (region.inCoil) coilLoss += joule + hysteresis + excess;
      else otherLoss += joule + hysteresis + excess;
    });
    const { H, B } = composites ?? { H: new Float64Array(0), B: new Float64Array(0) };
    return {
      values,
      frame: {
        x: problem.history.x,
        H,
        B,
        joule: densities.joule,
        ...(model.regions.some(makesHeat) && {
          heat: { hysteresis: densities.hysteresis, excess: densities.excess },
          readouts: this.regionTerms.map((terms) => problem.media.of(terms).at(0)?.readout ?? new Float64Array(0)),
        }),
        energy: problem.history.storedEnergy()[0],
        loss: otherLoss || coilLoss,
      },
    };
  }

  save(): MacroState {
    const [last, older] = this.problem.history.save().reverse();
    return {
      ...last,
      older,
      memories: this.problem.media.states.map((state) => state.slice()),
      braking: this.limiter.braking,
    };
  }

  restore({ older, memories = [], braking = false, ...last }: MacroState): void {
    memories.forEach((memory, k) => this.problem.media.states[k].set(memory));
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
    const { x, history, media, stride, workspace } = this.problem;
    const oldX = history.x;
    const { kernels, operators, scratch, correction } = workspace;
    const work = (flux: Float64Array): number => kernels.dot(operators.size, x, flux)[0];
    const past = (field: Float64Array, age: number): number => work(media.pastFlux(terms, field, age, scratch));
    const { dt, tau, beta } = stride;
    const olderX = beta > 0 ? history.olderX() : oldX;
    const one = lanesOf(1, 1);
    let change: number;
    if (terms.nonlinear.length > 0)
      change =
        work(media.flux(terms, x, dt, scratch)) - (1 + beta) * past(oldX, 0) + (beta > 0 ? beta * past(olderX, 1) : 0);
    else {
      kernels.combine(correction, one, x, lanesOf(1, -1 - beta), oldX);
      if (beta > 0) kernels.combine(correction, one, correction, lanesOf(1, beta), olderX);
      change = past(correction, 0);
    }
    return [joulePower(kernels, terms, x, scratch)[0], change / tau];
  }
}
