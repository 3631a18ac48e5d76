import type { Kernels } from '../kernels.js';
import type { Heat, Medium, Term } from '../medium.js';
import type { Terms } from '../operators.js';

/** The materials of one problem. Where a method takes `terms`, those are of the whole weak form or of one region. */
export class Media {
  private readonly all: Map<Term, Medium>;

  constructor(
    private readonly kernels: Kernels,
    { nonlinear }: Terms,
  ) {
    this.all = new Map(nonlinear.map((term) => [term, term(kernels)]));
  }

  /** What each remembers, [row][lane]. */
  get states(): Float64Array[] {
    return [...this.all.values()].map(({ state }) => state);
  }

  of({ nonlinear }: Terms): Medium[] {
    return nonlinear.flatMap((term) => this.all.get(term) ?? []);
  }

  /** flux = ∫ b·v, for a step of `dt` to the field x. */
  flux(terms: Terms, x: Float64Array, dt: number, flux: Float64Array): Float64Array {
    this.kernels.addProduct(flux.fill(0), 1, terms.M, x);
    for (const medium of this.of(terms)) medium.addFlux(x, dt, flux);
    return flux;
  }

  /** The same at an accepted step: see `Medium`. */
  pastFlux(terms: Terms, x: Float64Array, age: number, flux: Float64Array): Float64Array {
    this.kernels.addProduct(flux.fill(0), 1, terms.M, x);
    for (const medium of this.of(terms)) medium.addPastFlux(x, age, flux);
    return flux;
  }

  addTangent(x: Float64Array, K: Float64Array): void {
    for (const medium of this.all.values()) medium.addTangent(x, K);
  }

  accept(x: Float64Array, dt: number): Map<Term, Heat | undefined> {
    return new Map([...this.all].map(([term, medium]) => [term, medium.accept(x, dt)]));
  }
}
