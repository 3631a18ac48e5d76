import { lanesOf } from '../linalg/kernels.js';
import { patternOfCliques, withoutZeros, type Pattern, type SparseMatrix } from '../linalg/sparse.js';
import { isLinear, makeLaw, type Material } from '../materials/law.js';
import { inSpatialOrder } from '../mesh/mesh.js';
import { makeBlock, unknownsOf } from './block.js';
import type { Kernels } from './kernels.js';
import { integrateCurls } from './integrate.js';
import { stateSizeOf, termOf, type Heat, type Term } from './medium.js';
import type { Space } from './space/space.js';

/** A resistance, in Ω, that the current of a coil passes through. */
export interface Resistor {
  readonly unknown: number;
  readonly resistance: number;
}

export interface Region {
  readonly elements: readonly number[];
  /** None in a composite, whose law comes from its cells. */
  readonly material?: Material;
  /** In a stranded coil: this region's part of its resistance, and the loss density over |j|². */
  readonly winding?: Resistor & { readonly resistivity: number };
}

export type MaterialRegion = Required<Omit<Region, 'winding'>>;

/** Joule and magnetic power, for each lane, cell or region. */
export interface Powers {
  readonly joule: Float64Array;
  readonly magnetic: Float64Array;
}

/** Of an accepted step. The heat is a part of the magnetic power. */
export type Losses = Powers & Heat;
export const LOSSES = ['joule', 'magnetic', 'hysteresis', 'excess'] as const;

/** The terms of the weak form over one region, or over several. */
export interface Terms {
  /** ∫ μ u·v where the law is linear. */
  readonly M: SparseMatrix;
  /** ∫ ρ curl u · curl v, and the resistances of coils. */
  readonly C: SparseMatrix;
  readonly nonlinear: readonly Term[];
}

/** The discrete weak form (∂t b(h), v) + (ρ curl h, curl v) = 0, on a mesh or on a reduced basis. */
export interface WeakForm {
  /** All unknowns: the free ones, then the ports. */
  readonly size: number;
  readonly free: number;
  readonly pattern: Pattern;
  readonly total: Terms;
  /** The values of M + τ C on the pattern. */
  linearPart(tau: number): Float64Array;
}

export function conductorsOf(elementCount: number, regions: readonly Region[]): Uint8Array {
  const conducts = new Uint8Array(elementCount);
  for (const { elements, material } of regions) if (material?.conductivity) for (const e of elements) conducts[e] = 1;
  return conducts;
}

/** The quadrature points of a region with a material. */
export const pointCount = ({ elements, material }: Region, dim: number): number =>
  elements.length * (material?.conductivity ? dim + 1 : 1);

/** The doubles that a region's material remembers. */
export const regionStateSize = (region: Region, dim: number): number =>
  region.material ? stateSizeOf(region.material.law, dim, pointCount(region, dim)) : 0;

/** ∫ ρ |curl h|² for the field x. */
export function joulePower(kernels: Kernels, { C }: Terms, x: Float64Array, scratch: Float64Array): Float64Array {
  if (C.row.length === 0) return lanesOf(kernels.width, 0);
  kernels.addProduct(scratch.fill(0), 1, C, x);
  return kernels.dot(C.start.length - 1, x, scratch);
}

/** The weak form on a mesh. Its linear terms are assembled once. */
export class Operators implements WeakForm {
  readonly size: number;
  readonly free: number;
  readonly pattern: Pattern;
  total: Terms;
  readonly byRegion: readonly Terms[];
  private readonly mass: Float64Array;
  private readonly curl: Float64Array;

  constructor(
    private readonly scalar: Kernels,
    readonly space: Space,
    regions: readonly Region[],
    readonly depth = 1,
    external: readonly Resistor[] = [],
  ) {
    const size = (this.size = space.free + space.ports);
    this.free = space.free;
    const everywhere = space.domain.conducts.length;
    const pattern = (this.pattern = patternOfCliques(
      size,
      unknownsOf(
        space,
        new Int32Array(everywhere).map((_, e) => e),
      ),
    ));
    const [mass, curl, regionMass, regionCurl] = [0, 1, 2, 3].map(() => scalar.allocate(pattern.row.length));
    const one = lanesOf(1, 1);
    this.byRegion = regions.map(({ elements, material, winding }): Terms => {
      regionMass.fill(0);
      regionCurl.fill(0);
      const nonlinear: Term[] = [];
      if (winding) regionCurl[pattern.start[winding.unknown]] = winding.resistance;
      if (material) {
        // A nonlinear block is swept over and over, and in spatial order it finds its matrix entries in cache.
        const order = isLinear(material.law) ? elements : inSpatialOrder(space.domain.topology.mesh, elements);
        const block = makeBlock(space, pattern, order, depth);
        if (block.points > 1) integrateCurls(block, 1 / material.conductivity, regionCurl);
        const { term, lacksVacuum } = isLinear(material.law) ? {} : termOf(block, material.law);
        if (term) nonlinear.push(term);
        if (!term || lacksVacuum)
          scalar.integrate(block, term ? makeLaw(1) : material.law, scalar.allocate(size), { K: regionMass });
      }
      scalar.combine(mass, one, mass, one, regionMass);
      scalar.combine(curl, one, curl, one, regionCurl);
      return { M: withoutZeros(pattern, regionMass), C: withoutZeros(pattern, regionCurl), nonlinear };
    });
    for (const { unknown, resistance } of external) curl[pattern.start[unknown]] += resistance;
    [this.mass, this.curl] = [mass, curl];
    const nonlinear = this.byRegion.flatMap((terms) => terms.nonlinear);
    this.total = { M: withoutZeros(pattern, mass), C: withoutZeros(pattern, curl), nonlinear };
  }

  linearPart(tau: number): Float64Array {
    const { scalar, mass, curl } = this;
    const values = scalar.allocate(mass.length);
    scalar.combine(values, lanesOf(1, 1), mass, lanesOf(1, tau), curl);
    return values;
  }

  /** Replaces each law, which must have no memory, by its tangent at the field x. */
  linearise(x: Float64Array): void {
    for (const term of this.total.nonlinear) term(this.scalar).addTangent(x, this.mass);
    this.total = { ...this.total, M: withoutZeros(this.pattern, this.mass), nonlinear: [] };
  }
}
