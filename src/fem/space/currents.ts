import { DisjointSets } from '../../mesh/disjoint-sets.js';
import { signedMeasure } from '../../mesh/mesh.js';
import { edgesOfFacet, TRIANGLE_SIGNS, type Topology } from '../../mesh/topology.js';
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
