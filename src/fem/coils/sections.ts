import { DisjointSets } from '../../mesh/disjoint-sets.js';
import { centreOf, nodesOf, signedMeasure } from '../../mesh/mesh.js';
import { edgesOfFacet, elementAcross, type Topology } from '../../mesh/topology.js';
import { dot, minus } from '../../mesh/vector.js';
import type { Section } from '../space/currents.js';
import { END, type Conductor } from './conductor.js';
import { levelOf, loopOf, type Loop } from './loops.js';

/** The least cosine between a coil's direction and the normal of an end face near its section. */
const SQUARELY = 0.2;

/**
 * The plane section of a conductor at `point`, which lies in element `seed`, for a current along `direction`.
 * Undefined if the direction does not follow the conductor.
 *
 * The section is made of the facets between elements whose centres lie on the two sides of the plane there. Beyond an
 * end face is ahead or behind as a whole, so a slanted plane goes on along that face, and leaves no way around itself.
 */
export function planeSection(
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

/** The section of a loop on which its potential is that of the element `seed`. */
export function levelSection(loop: Loop, seed: number): Section {
  const { beyond, elements, indexOf } = loop.conductor;
  const level = levelOf(loop, indexOf.get(seed) ?? 0);
  const v = loop.v.map((value, p) => value - Math.floor(levelOf(loop, p >> 2) - level));
  return [...beyond.keys()].flatMap((p) => {
    const outward = beyond[p] > p ? Math.round(v[p] - v[beyond[p]]) : beyond[p] === END ? Math.round(v[p]) : 0;
    return outward === 0 ? [] : [{ element: elements[p >> 2], corner: p & 3, outward }];
  });
}

/** The current of one volt across a section. */
export function drivenAcross(conductor: Conductor, section: Section): Loop {
  const jumps = new Float64Array(conductor.beyond.length);
  for (const { element, corner, outward } of section)
    jumps[4 * (conductor.indexOf.get(element) ?? 0) + corner] += outward;
  return loopOf(conductor, conductor.relax(jumps));
}
