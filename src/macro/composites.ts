import { emptyUpscale, type CellSet, type Upscale } from '../cell/cell-set.js';
import { makeBlock, type Block } from '../fem/block.js';
import { integrate, type Response } from '../fem/integrate.js';
import type { Operators } from '../fem/operators.js';
import type { Coupling } from '../fem/step/coupling.js';
import { strideOf, type Stride } from '../fem/step/stride.js';

/** The macro problem's term over its composites. H is constant on an element, so each has one cell. */
export class Composites implements Coupling {
  private readonly block: Block;
  readonly H: Float64Array;
  private last: Upscale;
  private stride = strideOf('backward-euler', NaN, 0);
  private newStep = true;

  /** With `separateTangent`, T takes solves of its own, and so is asked for only when it is needed. */
  constructor(
    operators: Operators,
    readonly elements: readonly number[],
    private readonly cells: CellSet,
    /** Of the cells. */
    private readonly dim: number,
    readonly linear: boolean,
    private readonly separateTangent: boolean,
  ) {
    this.block = makeBlock(operators.space, operators.pattern, elements, operators.depth);
    this.H = new Float64Array(elements.length * dim);
    this.last = emptyUpscale(elements.length, dim);
  }

  get B(): Float64Array {
    return this.last.B;
  }

  get unknowns(): Set<number> {
    return new Set(this.block.unknowns.item);
  }

  begin(stride: Stride): void {
    [this.stride, this.newStep] = [stride, true];
  }

  async addFlux(x: Float64Array, flux: Float64Array, accuracy: number): Promise<number> {
    integrate(this.block, this.downscale, x);
    await this.exchange(accuracy, !this.separateTangent);
    integrate(this.block, this.upscaled, x, { flux });
    return this.last.error;
  }

  async addTangent(x: Float64Array, K: Float64Array): Promise<void> {
    if (this.separateTangent) await this.exchange(0, true);
    integrate(this.block, this.upscaled, x, { K });
  }

  powers(): [number, number] {
    return [this.total(this.last.joule), this.total(this.last.magnetic)];
  }

  /** The power of cells first … end − 1: their averages times their elements' volumes. */
  total(density: Float64Array, first = 0, end = density.length): number {
    const { geometry, dim } = this.block;
    return density
      .subarray(first, end)
      .reduce((power, value, k) => power + value * geometry[(first + k) * (1 + dim)], 0);
  }

  private async exchange(accuracy: number, wantTangent: boolean): Promise<void> {
    const { stride, newStep, H } = this;
    this.last = await this.cells.solve({ ...stride, newStep, accuracy, wantTangent, H });
    this.newStep = false;
  }

  private readonly downscale: Response = (cell, h) => {
    const { dim } = this;
    for (let a = 0; a < dim; a++) this.H[cell * dim + a] = h[a];
  };

  private readonly upscaled: Response = (cell, _, b, tangent) => {
    const { dim, block, last } = this;
    for (let a = 0; a < block.dim; a++) {
      b[a] = last.B[cell * dim + a];
      for (let c = 0; c < block.dim; c++) tangent[a * block.dim + c] = last.T[(cell * dim + a) * dim + c];
    }
  };
}
