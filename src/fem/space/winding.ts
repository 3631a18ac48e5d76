import { factorsFor, type Libraries } from '../../linalg/factor.js';
import { lanesOf } from '../../linalg/kernels.js';
import { patternOfCliques, slotOf } from '../../linalg/sparse.js';
import { signedMeasure } from '../../mesh/mesh.js';
import { elementBeside, type Topology } from '../../mesh/topology.js';
import { sizeAt } from '../../mesh/vector.js';
import { turnOf, type Section } from './currents.js';

/** The current density j_s of a stranded coil with one turn and one ampere. */
export interface Winding {
  /** Element → ∫ |j_s|² over it. */
  readonly squares: Map<number, number>;
  /** Triangle → the circulation around it: see `Sources`. */
  readonly circulations: Map<number, number>;
  /** Elements that a direct current would pass by, as in a dead end. */
  readonly idle?: readonly number[];
}

/** 2D: the current spreads evenly over each side, with +1 along +z. */
export function planeWinding(
  { mesh }: Topology,
  sides: readonly { elements: readonly number[]; sign: number }[],
): Winding {
  const winding: Winding = { squares: new Map(), circulations: new Map() };
  for (const { elements, sign } of sides) {
    const area = elements.reduce((sum, e) => sum + Math.abs(signedMeasure(mesh, e)), 0);
    for (const e of elements) {
      winding.squares.set(e, Math.abs(signedMeasure(mesh, e)) / area ** 2);
      winding.circulations.set(e, (sign * signedMeasure(mesh, e)) / area);
    }
  }
  return winding;
}

/** Rounds of evening out |j|. They leave about 1 % of unevenness in a racetrack. */
const ROUNDS = 30;

/** Of a field that is constant on each element of a coil, [element][3]. */
interface Currents {
  readonly volumes: Float64Array;
  /** The current out of the coil's element k by the facet opposite a corner. */
  outflow(j: Float64Array, k: number, corner: number): number;
  /** j += weight · ∇ψ of that facet, in that element. */
  addGradient(j: Float64Array, k: number, corner: number, weight: number): void;
  /** Makes j the nearest field with no divergence that leaves only by the coil's ends. */
  project(j: Float64Array): void;
}

/**
 * The projection is j − ∇u, with u in the Crouzeix–Raviart functions ψ = 1 − 3λ, one for each facet. Since ∫ j·∇ψ is the
 * current that a facet fails to pass on, none is lost, exactly. On the coil's ends u is zero.
 */
function currentsIn(
  libraries: Libraries,
  topology: Topology,
  isEnd: (boundaryFacet: number) => boolean,
  elements: readonly number[],
): Currents {
  const { mesh, elementFacets } = topology;
  const gradients = new Float64Array(12 * elements.length);
  const volumes = Float64Array.from(elements, (e, k) => Math.abs(signedMeasure(mesh, e, gradients.subarray(12 * k))));
  const facets = elements.flatMap((e) => [...elementFacets.subarray(4 * e, 4 * e + 4)]);
  const ends = new Set(facets.filter((facet) => elementBeside(topology, facet, 1) < 0 && isEnd(facet)));
  if (ends.size === 0) ends.add(facets[0]);
  const numbers = new Map(
    [...new Set(facets.filter((facet) => !ends.has(facet))), ...ends].map((facet, n) => [facet, n]),
  );
  const unknowns = Int32Array.from(facets, (facet) => numbers.get(facet) ?? 0);

  const product = (j: Float64Array, k: number, place: number): number =>
    j[3 * k] * gradients[3 * place] + j[3 * k + 1] * gradients[3 * place + 1] + j[3 * k + 2] * gradients[3 * place + 2];
  const pattern = patternOfCliques(numbers.size, {
    start: new Int32Array(elements.length + 1).map((_, k) => 4 * k),
    item: unknowns,
  });
  const K = libraries.scalar.allocate(pattern.row.length);
  unknowns.forEach((i, p) => {
    for (let q = p & ~3; q <= p; q++)
      K[slotOf(pattern, i, unknowns[q])] += 9 * volumes[p >> 2] * product(gradients, q, p);
  });
  const factor = factorsFor(libraries, libraries.scalar, pattern, numbers.size - ends.size)();
  if (!factor.factorise(K, lanesOf(1, 1))) throw new Error(`${mesh.source}: a coil's matrix is singular.`);

  const currents: Currents = {
    volumes,
    outflow: (j, k, corner) => -3 * volumes[k] * product(j, k, 4 * k + corner),
    addGradient(j, k, corner, weight) {
      for (let a = 0; a < 3; a++) j[3 * k + a] -= 3 * weight * gradients[12 * k + 3 * corner + a];
    },
    project(j) {
      const [u, lost] = [0, 1].map(() => libraries.scalar.allocate(numbers.size));
      unknowns.forEach((i, p) => (lost[i] += currents.outflow(j, p >> 2, p & 3)));
      factor.solve([u], [lost]);
      unknowns.forEach((i, p) => currents.addGradient(j, p >> 2, p & 3, -u[i]));
    },
  };
  return currents;
}

/**
 * 3D: the current of a coil in one piece, of any shape. Undefined if none can pass through the section.
 * It starts as the direct current of a solid coil, which crowds on the inside of bends, and is then evened out.
 */
export function solidWinding(
  libraries: Libraries,
  topology: Topology,
  isEnd: (boundaryFacet: number) => boolean,
  elements: readonly number[],
  section: Section,
): Winding | undefined {
  const currents = currentsIn(libraries, topology, isEnd, elements);
  const placeOf = new Map(elements.map((e, k) => [e, k]));
  const crossings = section.map(({ element, ...rest }) => ({ k: placeOf.get(element) ?? 0, ...rest }));
  const j = new Float64Array(3 * elements.length);
  const total = (): number =>
    crossings.reduce((sum, { k, corner, outward }) => sum + outward * currents.outflow(j, k, corner), 0);
  for (const { k, corner, outward } of crossings) currents.addGradient(j, k, corner, outward);
  const offered = total();
  currents.project(j);
  if (!(total() > 1e-9 * offered)) return undefined;
  // By the projection, the current through the section is also ∫ |j|².
  const meanSquare = total() / currents.volumes.reduce((sum, volume) => sum + volume);
  const idle = elements.filter((_, k) => sizeAt(j, k) ** 2 < 1e-3 * meanSquare);
  for (let round = 0; round < ROUNDS; round++) {
    // Where next to nothing flows, as in a stub, the direction is noise.
    const least = 1e-3 * elements.reduce((most, _, k) => Math.max(most, sizeAt(j, k)), 0);
    for (let k = 0; k < elements.length; k++) {
      const size = Math.max(sizeAt(j, k), least);
      for (let a = 0; a < 3; a++) j[3 * k + a] /= size;
    }
    currents.project(j);
  }

  const current = total();
  const winding: Winding = { squares: new Map(), circulations: new Map(), idle };
  elements.forEach((e, k) => {
    winding.squares.set(e, currents.volumes[k] * (sizeAt(j, k) / current) ** 2);
    for (let corner = 0; corner < 4; corner++) {
      const share = currents.outflow(j, k, corner) / current;
      if (Math.abs(share) > 1e-11)
        winding.circulations.set(topology.elementFacets[4 * e + corner], share * turnOf(topology, e, corner));
    }
  });
  return winding;
}
