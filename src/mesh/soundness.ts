import { InputError } from '../errors.js';
import { DisjointSets } from './disjoint-sets.js';
import { boundingBox, elementCount, nodesOf, placeOf, signedMeasure, type Mesh } from './mesh.js';
import { NodeFinder } from './node-finder.js';
import { findSlit } from './slits.js';
import { boundaryFacets, elementBeside, type Topology } from './topology.js';

const SHARE_NODES = 'Regions that touch must share their nodes: in Gmsh, use Coherence or BooleanFragments.';

function refuse(mesh: Mesh, nodes: ArrayLike<number>, problem: string, remedy: string): never {
  throw new InputError(`${mesh.source}: ${problem} at ${placeOf(mesh, nodes)}. ${remedy}`);
}

/** The sign of each element's measure. */
function orientations(mesh: Mesh): Int8Array {
  const { dim, points, elements, unit } = mesh;
  const signs = new Int8Array(elementCount(mesh));
  for (let e = 0; e < signs.length; e++) {
    const first = e * (dim + 1);
    let reach = 0;
    for (let k = 1; k <= dim; k++) {
      for (let a = 0; a < dim; a++) {
        reach = Math.max(reach, Math.abs(points[3 * elements[first + k] + a] - points[3 * elements[first] + a]));
      }
    }
    const measure = signedMeasure(mesh, e);
    if (!(Math.abs(measure) > 1e-12 * (reach * unit) ** dim)) {
      refuse(mesh, nodesOf(mesh, e), 'an element is flat', 'Mend the geometry there, and mesh again.');
    }
    signs[e] = Math.sign(measure);
  }
  return signs;
}

/** Refuses a mesh with flat or overlapping elements, doubled nodes, slits, or several pieces. */
export function assertSound(topology: Topology): void {
  const { mesh, facets, elementFacets, facetSides } = topology;
  const corners = mesh.dim + 1;
  const signs = orientations(mesh);

  // Two elements that share a facet must lie on its two sides, and so orient it in opposite ways.
  const pieces = new DisjointSets(signs.length);
  const turn = (place: number): number => signs[Math.floor(place / corners)] * (1 - 2 * ((place % corners) % 2));
  for (let place = 0; place < elementFacets.length; place++) {
    const facet = elementFacets[place];
    const first = facetSides[2 * facet];
    if (place === first) continue;
    if (place !== facetSides[2 * facet + 1] || turn(place) === turn(first)) {
      refuse(mesh, facets.nodesOf(facet), 'elements overlap', 'Cut each inner region out of the one around it.');
    }
    pieces.join(elementBeside(topology, facet, 0), elementBeside(topology, facet, 1));
  }

  const finder = new NodeFinder(mesh, 1e-11 * Math.max(...boundingBox(mesh).size));
  const boundary = boundaryFacets(topology);
  for (const node of new Set(boundary.flatMap((facet) => [...facets.nodesOf(facet)]))) {
    const twin = finder.find(mesh.points.subarray(3 * node, 3 * node + 3));
    if (twin !== undefined) refuse(mesh, [node], 'two nodes coincide', SHARE_NODES);
    finder.add(node);
  }
  const slit = findSlit(topology, boundary);
  if (slit !== undefined)
    refuse(mesh, facets.nodesOf(slit), 'regions touch or overlap without sharing their nodes', SHARE_NODES);
  for (let e = 0; e < signs.length; e++) {
    if (pieces.find(e) !== pieces.find(0)) {
      refuse(
        mesh,
        nodesOf(mesh, e),
        'a piece of the mesh is not joined to the rest',
        `Gmsh saves only what is in a physical group: is one missing? ${SHARE_NODES}`,
      );
    }
  }
}
