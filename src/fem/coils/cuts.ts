import { makeLists } from '../../linalg/sparse.js';
import { LOCAL_TRIANGLES, TRIANGLE_SIGNS } from '../../mesh/topology.js';
import { addTerm, type Form } from '../space/circulations.js';
import { turnOf } from '../space/currents.js';
import { END, SIDE, type Conductor } from './conductor.js';

/** The facets that a tree through the elements, rooted beyond the ends, does not cross. Each is named by one place. */
function facetsOffTree({ beyond, elements }: Conductor): Set<number> {
  const off = new Set([...beyond.keys()].filter((p) => beyond[p] === END || beyond[p] > p));
  const reached = new Set<number>();
  const cross = (facet: number, k: number): void => {
    if (!reached.has(k)) off.delete(facet);
    reached.add(k);
  };
  const end = beyond.indexOf(END);
  if (end >= 0) cross(end, end >> 2);
  else reached.add(0);
  for (const k of reached) {
    if (reached.size === elements.length) break;
    for (let p = 4 * k; p < 4 * k + 4; p++) if (beyond[p] >= 0) cross(Math.min(p, beyond[p]), beyond[p] >> 2);
  }
  return off;
}

/**
 * One cut for each independent loop of a conductor, as whole jumps of a potential by places. A path from one end to
 * another is a loop too. A cut is a surface whose rim lies on the conductor's sides, so round any other edge its
 * facets cancel. An edge with one pending facet settles it, and when none is left, a pending facet starts a new cut.
 */
export function cutsOf(conductor: Conductor): Float64Array[] {
  const { topology, elements, beyond } = conductor;
  const edgeAt = (p: number, n: number): number =>
    topology.elementEdges[6 * elements[p >> 2] + LOCAL_TRIANGLES[3][p & 3][n]];
  const onSide = new Uint8Array(topology.edges.count);
  for (let p = 0; p < beyond.length; p++) for (let n = 0; n < 3 && beyond[p] === SIDE; n++) onSide[edgeAt(p, n)] = 1;
  const pending = facetsOffTree(conductor);
  const around = makeLists(onSide.length, (add) => {
    for (const p of pending) for (let n = 0; n < 3; n++) if (!onSide[edgeAt(p, n)]) add(edgeAt(p, n), 3 * p + n);
  });
  const pendingAt = around.start.slice(1).map((end, edge) => end - around.start[edge]);
  const ready: number[] = [];
  pendingAt.forEach((count, edge) => count === 1 && ready.push(edge));

  /** Facet → its share in each cut. */
  const shares = new Map<number, Form>();
  const settle = (p: number, form: Form): void => {
    pending.delete(p);
    if (form.size > 0) shares.set(p, form);
    for (let n = 0; n < 3; n++) if (--pendingAt[edgeAt(p, n)] === 1) ready.push(edgeAt(p, n));
  };
  const cuts = new Set<number>();
  /** A cut that was started too soon turns out to be a sum of the others. */
  const withdraw = (rim: Form): void => {
    const [cut, weight] = [...rim].reduce((a, b) => (Math.abs(b[1]) < Math.abs(a[1]) ? b : a));
    cuts.delete(cut);
    for (const form of shares.values()) {
      const share = form.get(cut) ?? 0;
      for (const [other, term] of rim) addTerm(form, other, (-share * term) / weight);
    }
  };
  const close = (edge: number): void => {
    const rim: Form = new Map();
    let last = -1;
    for (let q = around.start[edge]; q < around.start[edge + 1]; q++) {
      const item = around.item[q];
      const p = Math.floor(item / 3);
      if (pending.has(p)) last = item;
      for (const [cut, share] of shares.get(p) ?? []) addTerm(rim, cut, share * TRIANGLE_SIGNS[item % 3]);
    }
    if (last >= 0) {
      for (const [cut, share] of rim) rim.set(cut, -share * TRIANGLE_SIGNS[last % 3]);
      settle(Math.floor(last / 3), rim);
    } else if (rim.size > 0) withdraw(rim);
  };
  let next = 0;
  const closeReady = (): void => {
    while (next < ready.length) close(ready[next++]);
  };
  closeReady();
  for (const p of pending) {
    cuts.add(p);
    settle(p, new Map([[p, 1]]));
    closeReady();
  }

  return [...cuts].map((cut) => {
    const jumps = new Float64Array(beyond.length);
    for (const [p, form] of shares) jumps[p] = (form.get(cut) ?? 0) * turnOf(topology, elements[p >> 2], p & 3);
    return jumps;
  });
}
