import { DisjointSets } from '../../mesh/disjoint-sets.js';
import { centreOf, nodesOf, signedMeasure } from '../../mesh/mesh.js';
import { edgesOfFacet, elementAcross, TRIANGLE_SIGNS, type Topology } from '../../mesh/topology.js';
import { dot, minus } from '../../mesh/vector.js';
import { addTerm, type Circulations, type Form } from './circulations.js';
import type { Domain } from './gauge.js';

// By Ampère's law, a current is a linear form in the circulations of t.

/** 2D: the current along +z through some triangles. */
export function currentThrough({ mesh, elementEdges }: Topology, elements: Iterable<number>): Form {
  const form: Form = new Map();
  for (const e of elements) {
    const orientation = Math.sign(signedMeasure(mesh, e));
    for (let k = 0; k < 3; k++) addTerm(form, elementEdges[3 * e + k], orientation * TRIANGLE_SIGNS[k]);
  }
  return form;
}

/** Splits elements into the bodies that share edges. */
export function bodiesOf({ topology, pairs }: Domain, elements: readonly number[]): number[][] {
  const perElement = 3 * topology.mesh.dim - 3;
  const edgeOf = (e: number, k: number): number => pairs.edge[topology.elementEdges[perElement * e + k]];
  const sets = new DisjointSets(topology.edges.count);
  for (const e of elements) for (let k = 1; k < perElement; k++) sets.join(edgeOf(e, 0), edgeOf(e, k));
  const bodies = new Map<number, number[]>();
  for (const e of elements) {
    const root = sets.find(edgeOf(e, 0));
    if (bodies.get(root)?.push(e) === undefined) bodies.set(root, [e]);
  }
  return [...bodies.values()];
}

/** 2D: a conductor that nothing feeds carries no net current. */
export function isolate(circulations: Circulations, body: readonly number[]): void {
  circulations.impose(currentThrough(circulations.domain.topology, body));
}

/** The least cosine between a coil's direction and the normal of an end face near its section. */
const SQUARELY = 0.2;

/** Facets across a conductor: each is opposite a corner of an element, which the current leaves (+1) or enters (−1) there. */
export type Section = readonly { readonly element: number; readonly corner: number; readonly outward: number }[];

/** 3D: ±1, which turns a current out of an element by a facet into the circulation around that facet. */
export const turnOf = ({ mesh }: Topology, element: number, corner: number): number =>
  Math.sign(signedMeasure(mesh, element)) * (-1) ** corner;

/** 3D: the current through a section. */
export function currentAcross(topology: Topology, section: Section): Form {
  const form: Form = new Map();
  for (const { element, corner, outward } of section) {
    edgesOfFacet(topology, topology.elementFacets[4 * element + corner]).forEach((edge, k) =>
      addTerm(form, edge, outward * turnOf(topology, element, corner) * TRIANGLE_SIGNS[k]),
    );
  }
  return form;
}

/**
 * 3D: the cross-section of a conductor at `point`, which lies in element `seed`, for a current along `direction`.
 * Undefined if the direction does not follow the conductor.
 *
 * The section is made of the facets between elements whose centres lie on the two sides of the plane there. Beyond an
 * end face is ahead or behind as a whole, so a slanted plane goes on along that face, and leaves no way around itself.
 */
export function sectionAt(
  topology: Topology,
  isEnd: (boundaryFacet: number) => boolean,
  elements: readonly number[],
  seed: number,
  point: readonly number[],
  direction: readonly number[],
): Section | undefined {
  const { mesh, elementFacets, edges } = topology;
  const isAhead = (e: number): boolean => dot(minus(centreOf(mesh, nodesOf(mesh, e)), point), direction) > 0;
  const gradients = new Float64Array(12);

  // Visiting outwards from the seed, the first facet found belongs to the wanted section.
  const unvisited = new Set(elements);
  const inside = new Set(elements);
  const queue = [seed];
  unvisited.delete(seed);
  const facets: (Section[number] & { edges: number[]; grazing: boolean })[] = [];
  for (const e of queue) {
    signedMeasure(mesh, e, gradients);
    const ahead = isAhead(e);
    for (let k = 0; k < 4; k++) {
      const facet = elementFacets[4 * e + k];
      const other = elementAcross(topology, facet, e);
      if (other >= 0 ? !inside.has(other) : !isEnd(facet)) continue;
      if (unvisited.delete(other)) queue.push(other);
      const inward = gradients.subarray(3 * k);
      const cosine = -dot(inward, direction) / Math.sqrt(dot(inward, inward) * dot(direction, direction));
      if (other >= 0 ? ahead || !isAhead(other) : ahead === cosine > 1e-9) continue;
      const grazing = other < 0 && Math.abs(cosine) < SQUARELY;
      facets.push({ element: e, corner: k, outward: ahead ? -1 : 1, edges: edgesOfFacet(topology, facet), grazing });
    }
  }

  const sets = new DisjointSets(edges.count);
  for (const facet of facets) for (const edge of facet.edges) sets.join(facet.edges[0], edge);
  const section = facets.filter((facet) => sets.find(facet.edges[0]) === sets.find(facets[0].edges[0]));
  return section.some(({ grazing }) => grazing) ? undefined : section;
}
