import { makeLists } from '../../linalg/sparse.js';
import type { Circulations, Form } from './circulations.js';

/** A change of unknowns: some free edges as forms in the new ones, which are named by edges too. `spent` names none. */
export interface Basis {
  readonly forms: ReadonlyMap<number, Form>;
  readonly spent: number;
}

/**
 * A sparse basis of the fields with Σ m_e t_e = 0, where m has a term for much of the mesh. To eliminate one edge would
 * couple all the others. Instead each edge e takes a near partner p of greater weight, for the field w_e − (m_e/m_p) w_p.
 */
export function nullBasis({ domain, edgeCount }: Circulations, m: Form): Basis {
  const { pairs, topology } = domain;
  const ends = topology.edges.nodes.map((node) => pairs.node[node]);
  const edgesAt = makeLists(pairs.node.length, (add) => {
    for (let p = 0; p < ends.length; p++) if (pairs.edge[p >> 1] === p >> 1) add(ends[p], p >> 1);
  });
  const weightOf = (edge: number): number => m.get(edge) ?? 0;
  const order = [...m.keys()].sort((a, b) => Math.abs(weightOf(b)) - Math.abs(weightOf(a)));
  const forms = new Map<number, Form>([[order[0], new Map<number, number>()]]);
  const seenBy = new Int32Array(edgeCount).fill(-1);

  /** Searches outwards among the edges that have had their turn. */
  const partnerOf = (edge: number): number => {
    const queue = [edge];
    for (const near of queue) {
      if (forms.has(near)) return near;
      for (const node of ends.subarray(2 * near, 2 * near + 2)) {
        for (const next of edgesAt.item.subarray(edgesAt.start[node], edgesAt.start[node + 1])) {
          if (seenBy[next] !== edge) queue.push(next);
          seenBy[next] = edge;
        }
      }
    }
    return order[0];
  };
  for (const edge of order.slice(1)) {
    const partner = partnerOf(edge);
    forms.get(partner)?.set(edge, -weightOf(edge) / weightOf(partner));
    forms.set(edge, new Map([[edge, 1]]));
  }
  return { forms, spent: order[0] };
}
