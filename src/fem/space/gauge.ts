import { makeLists } from '../../linalg/sparse.js';
import { edgesOfFacet, LOCAL_EDGES } from '../../mesh/topology.js';
import type { Identification } from '../../mesh/periodic.js';
import type { Topology } from '../../mesh/topology.js';

/** Where h lives, and what constrains its curl. */
export interface Domain {
  readonly topology: Topology;
  readonly pairs: Identification;
  /** [element]: 1 in conductors. */
  readonly conducts: Uint8Array;
  /** The edges where n × h = 0. */
  readonly fixedEdges: readonly number[];
  /** 3D: the facets between two conductors that no current crosses. */
  readonly insulatedFacets?: readonly number[];
}

/** An edge is of the first kind that applies. The tree prefers them in this order. */
export const [FIXED, INSULATING, CONDUCTING] = [0, 1, 2];

/** The split h = grad φ + t, with t = 0 on a spanning tree of the edges. */
export interface Gauge {
  /** [edge] */
  readonly kind: Uint8Array;
  /** [edge] */
  readonly inTree: Uint8Array;
  /** Node → its unknown φ, or −1 where φ = 0. A connected boundary with n × h = 0 has a single φ. */
  readonly potential: Int32Array;
  readonly potentialCount: number;
}

function edgeKinds({ topology, pairs, conducts, fixedEdges, insulatedFacets = [] }: Domain): Uint8Array {
  const perElement = LOCAL_EDGES[topology.mesh.dim].length;
  const kind = new Uint8Array(topology.edges.count).fill(CONDUCTING);
  for (let p = 0; p < topology.elementEdges.length; p++) {
    if (!conducts[Math.floor(p / perElement)]) kind[pairs.edge[topology.elementEdges[p]]] = INSULATING;
  }
  for (const facet of insulatedFacets)
    for (const edge of edgesOfFacet(topology, facet)) kind[pairs.edge[edge]] = INSULATING;
  for (const edge of fixedEdges) kind[pairs.edge[edge]] = FIXED;
  return kind;
}

/**
 * φ extends into the conductors, so that the curl–curl matrix is exactly zero on gradients. A plain edge basis spans
 * the same fields, but loses the mass term in round-off at low frequency. The tree spans each insulating part by
 * itself, so a hollow grain needs no pin of its own.
 */
export function treeGauge(domain: Domain): Gauge {
  const { topology, pairs, fixedEdges } = domain;
  const kind = edgeKinds(domain);
  const ends = topology.edges.nodes.map((node) => pairs.node[node]);
  const edgesAt = makeLists(pairs.node.length, (add) => {
    for (let p = 0; p < ends.length; p++) if (pairs.edge[p >> 1] === p >> 1) add(ends[p], p);
  });

  const UNREACHED = -2;
  const potential = new Int32Array(pairs.node.length).fill(UNREACHED);
  const inTree = new Uint8Array(kind.length);
  const queues = [FIXED, INSULATING, CONDUCTING].map(() => ({ places: [] as number[], next: 0 }));
  const reach = (node: number, unknown: number): void => {
    potential[node] = unknown;
    for (let k = edgesAt.start[node]; k < edgesAt.start[node + 1]; k++) {
      const place = edgesAt.item[k];
      if (potential[ends[place ^ 1]] === UNREACHED) queues[kind[place >> 1]].places.push(place);
    }
  };
  let potentialCount = 0;
  reach(ends[2 * (fixedEdges.at(0) ?? 0)], -1);
  for (let level = FIXED; level <= CONDUCTING; level++) {
    const queue = queues[level];
    while (queue.next < queue.places.length) {
      const place = queue.places[queue.next++];
      if (potential[ends[place ^ 1]] !== UNREACHED) continue;
      inTree[place >> 1] = 1;
      reach(ends[place ^ 1], level === FIXED ? potential[ends[place]] : potentialCount++);
      level = FIXED - 1;
      break;
    }
  }
  return { kind, inTree, potential: pairs.node.map((node) => potential[node]), potentialCount };
}
