import { lanesOf, type Lanes } from '../../linalg/kernels.js';
import type { LinearSystem } from '../../linalg/solver.js';
import type { Workspace } from './workspace.js';

/** The error allowed in the sensitivities. It enters the tangent squared, and never the residual. */
const SENSITIVITY_ERROR = 0.03;
/** The relative move of the ports that calls for a new tangent. */
const FAR = 0.02;

/** The prescribed unknowns u of a problem, which are coils' currents or the components of H, and how the field follows them. */
export class Ports {
  /** ∂²Π/∂u² with the free unknowns at their minimum, as [port][port] lanes. */
  readonly tangent: Lanes[] = [];
  /** ∂x/∂u for each port: −K⁻¹G in the free rows. */
  private readonly sensitivities: Float64Array[];

  constructor(private readonly workspace: Workspace) {
    const { kernels, operators } = workspace;
    this.sensitivities = Array.from({ length: operators.size - operators.free }, () =>
      kernels.allocate(operators.size),
    );
    this.forget();
  }

  /**
   * Sets the ports of x, [port] lanes, and says whether they moved far. The field follows along the tangent: a bare jump
   * would saturate the iron falsely.
   */
  move(x: Float64Array, values: readonly Lanes[]): boolean {
    const { kernels, operators } = this.workspace;
    const [moved, reached, one] = [0, 0, 1].map((value) => lanesOf(kernels.width, value));
    values.forEach((value, port) => {
      const first = (operators.free + port) * kernels.width;
      const jump = value.map((wanted, lane) => wanted - x[first + lane]);
      kernels.combine(x, one, x, jump, this.sensitivities[port]);
      x.set(value, first);
      jump.forEach((step, lane) => {
        moved[lane] += step ** 2;
        reached[lane] += value[lane] ** 2;
      });
    });
    return moved.some((square, lane) => square > FAR ** 2 * reached[lane]);
  }

  /** ∂Π/∂u at the minimum, to first order in R: τ times a coil's voltage, or the cell's volume times B − B_old. */
  reaction(port: number): Lanes {
    const { kernels, operators, deficit } = this.workspace;
    return kernels.dot(operators.size, this.sensitivities[port], deficit).map((value) => -value);
  }

  /** The equations of the sensitivities under the workspace's K. Pass them to `update` once they are solved. */
  systems(): LinearSystem[] {
    const { kernels, operators, K, portScratch } = this.workspace;
    return this.sensitivities.map((v, port): LinearSystem => {
      const r = portScratch[port];
      kernels.multiply(r, operators.pattern, K, v);
      const energy = kernels.dot(operators.size, v, r);
      const known = this.tangent.at(port * (portScratch.length + 1));
      kernels.combine(r, lanesOf(kernels.width, -1), r, lanesOf(kernels.width, 0), r);
      return {
        v,
        r,
        target: (_, lane) =>
          SENSITIVITY_ERROR ** 2 * (known ? Math.min(energy[lane], known[lane]) : 1e-8 * energy[lane]),
      };
    });
  }

  update(solved: readonly LinearSystem[]): void {
    const { kernels, operators } = this.workspace;
    solved.forEach(({ v }, a) => {
      solved.slice(0, a + 1).forEach(({ r }, b) => {
        const entry = kernels.dot(operators.size, v, r).map((value) => -value);
        this.tangent[a * solved.length + b] = this.tangent[b * solved.length + a] = entry;
      });
    });
  }

  /** Until the next `update`, the field does not follow. */
  forget(): void {
    const { width } = this.workspace.kernels;
    const { free } = this.workspace.operators;
    this.sensitivities.forEach((v, port) => v.fill(0).fill(1, (free + port) * width, (free + port + 1) * width));
    this.tangent.length = 0;
  }
}
