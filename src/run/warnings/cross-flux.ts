import { spaceOfCell } from '../../cell/model.js';
import { extentOf, measureOf, signedMeasure } from '../../mesh/mesh.js';
import { meshOf, type Composite, type Model } from '../../macro/model.js';
import { cellLosses, type Frame } from '../../macro/simulation.js';

/** A laminated region: its cells from `first` on, with their volumes. */
interface Stack {
  readonly name: string;
  readonly first: number;
  readonly volumes: readonly number[];
  readonly normal: readonly number[];
  /** σ w²/12: the loss density of a strip of width w, over (∂t B)² across it. */
  readonly factor: number;
}

/** The last B·n of each cell, and for each stack the energy that was left out and the energy that was counted. */
export interface CrossFluxState {
  readonly crossing: Float64Array;
  readonly energies: number[][];
}

/** The share of the computed loss from which the loss that is left out deserves a warning. */
const WORTH_A_WARNING = 0.1;
/** A single cell has no device. It stands for sheets that are so many periods wide. */
const USUAL_WIDTH = 50;

function stackOf(
  name: string,
  { cell }: Composite,
  first: number,
  volumes: number[],
  widthAlong?: (direction: number[]) => number,
): Stack[] {
  const { sheet } = spaceOfCell(cell);
  if (!sheet) return [];
  const sigma =
    cell.regions.reduce(
      (sum, { elements, material }) => sum + material.conductivity * measureOf(cell.mesh, elements),
      0,
    ) / measureOf(cell.mesh);
  const width = widthAlong ? Math.min(...sheet.along.map(widthAlong)) : USUAL_WIDTH * extentOf(cell.mesh, sheet.normal);
  return [{ name, first, volumes, normal: sheet.normal.slice(0, cell.mesh.dim), factor: (sigma * width ** 2) / 12 }];
}

/** Estimates the loss of the currents that flux across sheets drives in their planes. They close far outside a cell. */
export class CrossFlux {
  state: CrossFluxState;
  private readonly stacks: Stack[];

  constructor(model: Model) {
    const { subject } = model;
    const mesh = meshOf(model);
    let count = 'composite' in subject ? 1 : 0;
    this.stacks =
      'composite' in subject
        ? stackOf('the cell', subject.composite, 0, [1])
        : subject.regions.flatMap(({ name, elements, composite }) => {
            if (!composite) return [];
            const volumes = elements.map((e) => Math.abs(signedMeasure(mesh, e)));
            const widthAlong = (direction: number[]): number => extentOf(mesh, direction, elements) || subject.depth;
            return stackOf(`"${name}"`, composite, (count += elements.length) - elements.length, volumes, widthAlong);
          });
    this.state = {
      crossing: new Float64Array(this.stacks.length > 0 ? count : 0),
      energies: this.stacks.map(() => [0, 0]),
    };
  }

  add(frame: Frame, dt: number): void {
    const [B, losses] = [frame.B, cellLosses(frame)];
    const { crossing, energies } = this.state;
    this.stacks.forEach(({ first, volumes, normal, factor }, s) => {
      volumes.forEach((volume, k) => {
        const cell = first + k;
        const now = normal.reduce((sum, n, a) => sum + n * B[cell * normal.length + a], 0);
        energies[s][0] += (volume * factor * (now - crossing[cell]) ** 2) / dt;
        energies[s][1] += volume * losses[cell] * dt;
        crossing[cell] = now;
      });
    });
  }

  warnings(): string[] {
    return this.stacks.flatMap(({ name }, s) => {
      const [missed, counted] = this.state.energies[s];
      if (!(missed > WORTH_A_WARNING * counted)) return [];
      const amount =
        missed > 100 * counted ? 'far more than' : `about ${Number((missed / counted).toPrecision(2))} times`;
      return [
        `flux crosses the sheets of ${name}. It drives macroscale eddy currents in their planes, which this model leaves out. ` +
          `Their loss may be ${amount} the computed loss. Check the direction of the sheets, or mesh the outer ones as conductors.`,
      ];
    });
  }
}
