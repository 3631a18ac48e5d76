import { addScaled } from '../../linalg/dense.js';
import type { Factor } from '../../linalg/factor-kinds.js';
import { factorsFor, type Libraries } from '../../linalg/factor.js';
import { lanesOf } from '../../linalg/kernels.js';
import { patternOfCliques, slotOf } from '../../linalg/sparse.js';
import { signedMeasure } from '../../mesh/mesh.js';
import type { Topology } from '../../mesh/topology.js';

/** What lies beyond a facet on a conductor's surface. Current leaves only by its ends. */
export const [SIDE, END] = [-1, -2];

/**
 * Direct currents in a body of tetrahedra, in one piece and of unit conductivity. The facet opposite a corner of its
 * element k has the place 4k + corner. A current j is constant on each element, [k][3].
 *
 * A potential v is given by places, in the Crouzeix–Raviart functions ψ = 1 − 3λ. Since ∫ j·∇ψ is the current that a
 * facet fails to pass on, none is lost, exactly.
 */
export class Conductor {
  readonly volumes: Float64Array;
  /** Place → the facet's number in the mesh. */
  readonly facets: Int32Array;
  /** Place → the same facet's place in the neighbour, or SIDE, or END. */
  readonly beyond: Int32Array;
  /** Element of the mesh → k. */
  readonly indexOf: ReadonlyMap<number, number>;
  /** ∇λ, [place][3] */
  private readonly gradients: Float64Array;
  private system?: { factor: Factor; unknowns: Int32Array; size: number };

  constructor(
    private readonly libraries: Libraries,
    readonly topology: Topology,
    readonly elements: readonly number[],
    isEnd: (surfaceFacet: number) => boolean,
  ) {
    const { mesh, elementFacets, facetSides } = topology;
    const gradients = (this.gradients = new Float64Array(12 * elements.length));
    this.volumes = Float64Array.from(elements, (e, k) => Math.abs(signedMeasure(mesh, e, gradients.subarray(12 * k))));
    this.indexOf = new Map(elements.map((e, k) => [e, k]));
    const inMesh = new Int32Array(4 * elements.length).map((_, p) => 4 * elements[p >> 2] + (p & 3));
    this.facets = inMesh.map((place) => elementFacets[place]);
    this.beyond = this.facets.map((facet, p) => {
      const other = facetSides[2 * facet] + facetSides[2 * facet + 1] - inMesh[p];
      const k = this.indexOf.get(other >> 2);
      return k === undefined ? (isEnd(facet) ? END : SIDE) : 4 * k + (other & 3);
    });
  }

  /** The current out of an element by one of its facets. */
  outflow(j: Float64Array, place: number): number {
    return -3 * this.volumes[place >> 2] * this.along(j, place >> 2, place);
  }

  /** ∇v */
  gradient(v: Float64Array): Float64Array {
    const j = new Float64Array(3 * this.elements.length);
    for (let p = 0; p < v.length; p++)
      for (let a = 0; a < 3; a++) j[3 * (p >> 2) + a] -= 3 * v[p] * this.gradients[3 * p + a];
    return j;
  }

  /** ∫ a·b */
  product(a: Float64Array, b: Float64Array): number {
    let sum = 0;
    for (let i = 0; i < a.length; i++) sum += this.volumes[(i / 3) | 0] * a[i] * b[i];
    return sum;
  }

  /** Makes j the nearest field that has no divergence. */
  project(j: Float64Array): void {
    addScaled(j, -1, this.gradient(this.excess(j)));
  }

  /** The potential with these jumps whose gradient has no divergence. */
  relax(jumps: Float64Array): Float64Array {
    return this.excess(this.gradient(jumps)).map((u, p) => jumps[p] - u);
  }

  private along(vectors: Float64Array, k: number, place: number): number {
    const { gradients: g } = this;
    return (
      vectors[3 * k] * g[3 * place] + vectors[3 * k + 1] * g[3 * place + 1] + vectors[3 * k + 2] * g[3 * place + 2]
    );
  }

  /** The u with no jumps, and zero on the ends, for which j − ∇u has no divergence. */
  private excess(j: Float64Array): Float64Array {
    const { factor, unknowns, size } = (this.system ??= this.factorise());
    const [u, lost] = [0, 1].map(() => this.libraries.scalar.allocate(size));
    for (let p = 0; p < unknowns.length; p++) lost[unknowns[p]] += this.outflow(j, p);
    factor.solve([u], [lost]);
    const byPlaces = new Float64Array(unknowns.length);
    for (let p = 0; p < unknowns.length; p++) byPlaces[p] = u[unknowns[p]];
    return byPlaces;
  }

  private factorise(): NonNullable<Conductor['system']> {
    const { libraries, beyond, volumes } = this;
    const held = [...beyond.keys()].filter((p) => beyond[p] === END);
    if (held.length === 0) held.push(0);
    const unknowns = new Int32Array(beyond.length).fill(-1);
    let size = 0;
    const number = (p: number): void => {
      if (beyond[p] >= 0) unknowns[beyond[p]] = size;
      unknowns[p] = size++;
    };
    for (let p = 0; p < beyond.length; p++) if ((beyond[p] > p || beyond[p] === SIDE) && p !== held[0]) number(p);
    const free = size;
    held.forEach(number);

    const start = new Int32Array(volumes.length + 1).map((_, k) => 4 * k);
    const pattern = patternOfCliques(size, { start, item: unknowns });
    const K = libraries.scalar.allocate(pattern.row.length);
    unknowns.forEach((i, p) => {
      for (let q = p & ~3; q <= p; q++)
        K[slotOf(pattern, i, unknowns[q])] += 9 * volumes[p >> 2] * this.along(this.gradients, q, p);
    });
    const factor = factorsFor(libraries, libraries.scalar, pattern, free)();
    if (!factor.factorise(K, lanesOf(1, 1)))
      throw new Error(`${this.topology.mesh.source}: a coil's matrix is singular.`);
    return { factor, unknowns, size };
  }
}
