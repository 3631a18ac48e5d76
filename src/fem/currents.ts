import { DisjointSets } from '../mesh/disjoint-sets.js';
import { centreOf, nodesOf, signedMeasure } from '../mesh/mesh.js';
import { edgesOfFacet, elementBeside, TRIANGLE_SIGNS, type Topology } from '../mesh/topology.js';
import { addTerm, type Circulations, type Form } from './circulations.js';
import type { Domain } from './gauge.js';

// By Ampère's law, a current is a linear form in the circulations of t.

const dot = (a: ArrayLike<number>, b: ArrayLike<number>): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a: ArrayLike<number>, b: ArrayLike<number>): number[] => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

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

/** The element, among some, that holds a point given in the mesh's unit. */
export function elementAt(
  { mesh }: Topology,
  elements: readonly number[],
  point: readonly number[],
): number | undefined {
  const gradients = new Float64Array(12);
  return elements.find((e) => {
    signedMeasure(mesh, e, gradients);
    const offset = minus(point, centreOf(mesh, nodesOf(mesh, e)));
    return [0, 1, 2, 3].every((k) => 0.25 + mesh.unit * dot(gradients.subarray(3 * k), offset) > -1e-6);
  });
}

/**
 * 3D: the current along `direction` through the cross-section of a conductor at `point`, which lies in element `seed`.
 * The section is made of the facets between elements whose centres lie on the two sides of the plane there.
 */
export function currentAcross(
  topology: Topology,
  elements: readonly number[],
  seed: number,
  point: readonly number[],
  direction: readonly number[],
): Form {
  const { mesh, elementFacets, edges } = topology;
  const isAhead = (x: number[]): boolean => dot(minus(x, point), direction) > 0;
  const centre = (e: number): number[] => centreOf(mesh, nodesOf(mesh, e));
  const gradients = new Float64Array(12);

  // Visiting outwards from the seed, the first facet found belongs to the wanted section.
  const unvisited = new Set(elements);
  const inside = new Set(elements);
  const queue = [seed];
  unvisited.delete(seed);
  const section: { edges: number[]; sign: number }[] = [];
  for (const e of queue) {
    const orientation = Math.sign(signedMeasure(mesh, e, gradients));
    const own = centre(e);
    for (let k = 0; k < 4; k++) {
      const facet = elementFacets[4 * e + k];
      const other = elementBeside(topology, facet, Number(elementBeside(topology, facet, 0) === e));
      if (other >= 0 && !inside.has(other)) continue;
      if (unvisited.delete(other)) queue.push(other);
      // Beyond the mesh's boundary lies the element's mirror image: a section may be the conductor's end.
      const normal = gradients.subarray(3 * k);
      const beyond =
        other >= 0 ? centre(other) : own.map((x, a) => x - normal[a] / (2 * dot(normal, normal) * mesh.unit));
      if (isAhead(own) === isAhead(beyond) || (other >= 0 && isAhead(own))) continue;
      section.push({ edges: edgesOfFacet(topology, facet), sign: orientation * (-1) ** k * (isAhead(own) ? -1 : 1) });
    }
  }

  const sets = new DisjointSets(edges.count);
  for (const facet of section) for (const edge of facet.edges) sets.join(facet.edges[0], edge);
  const form: Form = new Map();
  for (const facet of section) {
    if (sets.find(facet.edges[0]) !== sets.find(section[0].edges[0])) continue;
    facet.edges.forEach((edge, k) => addTerm(form, edge, facet.sign * TRIANGLE_SIGNS[k]));
  }
  return form;
}
