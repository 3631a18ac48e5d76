import type { Backend } from '../fem/backend.js';
import { conductorsOf, Operators } from '../fem/operators.js';
import { Circulations } from '../fem/space/circulations.js';
import { spaceOf, type Space } from '../fem/space/space.js';
import { boundingBox, centreOf, elementCount, nodesOf } from '../mesh/mesh.js';
import { identity } from '../mesh/periodic.js';
import { boundaryFacets, edgesOfFacet, topologyOf } from '../mesh/topology.js';
import type { MeshedCell } from './model.js';

/** The part of a cell where no coordinate is negative. */
function cut({ mesh, regions }: MeshedCell): MeshedCell {
  const own = regions.map(({ elements }) =>
    elements.filter((e) => centreOf(mesh, nodesOf(mesh, e)).every((x) => x >= 0)),
  );
  const corners = own.flat().flatMap((e) => [...nodesOf(mesh, e)]);
  const nodes = [...new Set(corners)].sort((a, b) => a - b);
  const numbers = new Map(nodes.map((node, k) => [node, k]));
  const points = Float64Array.from(nodes.flatMap((node) => [...mesh.points.subarray(3 * node, 3 * node + 3)]));
  let count = 0;
  return {
    mesh: { ...mesh, points, elements: Int32Array.from(corners, (node) => numbers.get(node) ?? -1) },
    regions: regions.map(({ material }, k) => ({ material, elements: own[k].map(() => count++) })),
  };
}

/** The same fields, with one potential prescribed as the port. */
function drivenBy(space: Space, port: number): Space {
  const last = space.free - 1;
  const moved = (unknown: number): number => (unknown === port ? last : unknown - Number(unknown > port));
  return {
    ...space,
    potential: space.potential.map(moved),
    potentialCount: space.potentialCount - 1,
    edgeUnknowns: { ...space.edgeUnknowns, item: space.edgeUnknowns.item.map(moved) },
    free: last,
    ports: 1,
  };
}

/**
 * One eighth of a cell whose mesh has the coordinate planes as mirrors, with one solid grain at its centre. Under a field
 * along x, n × h = 0 on the two walls across x and n·b = 0 on the others. The port is the potential H · `length`
 * between those two walls.
 */
export function octantOf(backend: Backend, cell: MeshedCell): { operators: Operators; length: number } {
  const { mesh, regions } = cut(cell);
  const topology = topologyOf(mesh);
  const [width] = boundingBox(mesh).size;
  const [near, far] = [0, width].map((x) =>
    boundaryFacets(topology).filter(
      (facet) => Math.abs(centreOf(mesh, topology.facets.nodesOf(facet))[0] - x) < 1e-9 * width,
    ),
  );
  // The gauge takes φ = 0 on the wall of the first of these.
  const fixedEdges = [...near, ...far].flatMap((facet) => edgesOfFacet(topology, facet));
  const conducts = conductorsOf(elementCount(mesh), regions);
  const space = spaceOf(new Circulations({ topology, pairs: identity(topology), conducts, fixedEdges }), 0, false);
  const driven = drivenBy(space, space.potential[topology.facets.nodesOf(far[0])[0]]);
  return { operators: new Operators(backend.scalar, driven, regions), length: width * mesh.unit };
}
