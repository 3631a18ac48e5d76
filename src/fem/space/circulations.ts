import { makeLists } from '../../linalg/sparse.js';
import { edgesOfFacet, LOCAL_EDGES, LOCAL_TRIANGLES, TRIANGLE_SIGNS } from '../../mesh/topology.js';
import { CONDUCTING, FIXED, treeGauge, type Domain, type Gauge } from './gauge.js';

/** A linear form in the circulations of t: edge → coefficient. Keys beyond the edges stand for ports. */
export type Form = Map<number, number>;

export function addTerm(form: Form, key: number, coefficient: number): void {
  const sum = (form.get(key) ?? 0) + coefficient;
  if (Math.abs(sum) < 1e-9) form.delete(key);
  else form.set(key, sum);
}

const [ZERO, FREE, DERIVED, PENDING] = [0, 1, 2, 3];
const NOTHING: Form = new Map();

/** A triangle (a facet in 3D, an element in 2D) → port → the circulation around it, for a unit current in that port. */
export type Sources = ReadonlyMap<number, ReadonlyMap<number, number>>;

/** The triangles of insulating elements and insulated facets, each once: as [triangle][3] edges, and by their numbers in the mesh. */
function insulatingTriangles({ topology, conducts, insulatedFacets = [] }: Domain): {
  triangles: Int32Array;
  numbers: Int32Array;
} {
  const { mesh, elementEdges, elementFacets, facets } = topology;
  const local = LOCAL_TRIANGLES[mesh.dim];
  const seen = new Uint8Array(facets.count);
  const [triangles, numbers] = [new Int32Array(3 * facets.count), new Int32Array(facets.count)];
  let length = 0;
  for (let e = 0; e < conducts.length; e++) {
    for (let t = 0; t < local.length && !conducts[e]; t++) {
      if (mesh.dim === 3 && seen[elementFacets[4 * e + t]]++) continue;
      numbers[length / 3] = mesh.dim === 3 ? elementFacets[4 * e + t] : e;
      for (const edge of local[t]) triangles[length++] = elementEdges[e * LOCAL_EDGES[mesh.dim].length + edge];
    }
  }
  for (const facet of insulatedFacets) {
    numbers[length / 3] = facet;
    for (const edge of edgesOfFacet(topology, facet)) triangles[length++] = edge;
  }
  return { triangles: triangles.subarray(0, length), numbers };
}

/**
 * The circulation of t on each edge, in terms of the edges that are left free, by exact sparse elimination.
 * It starts from curl t = j_s in insulators, which is zero outside stranded coils. A free insulating edge is a cut: it spans a loop around a conductor.
 */
export class Circulations {
  readonly gauge: Gauge;
  readonly edgeCount: number;
  /** The ports whose current a constraint has found no way back for. */
  readonly unclosed = new Set<number>();
  private readonly state: Uint8Array;
  private readonly derived = new Map<number, Form>();

  constructor(
    readonly domain: Domain,
    sources: Sources = new Map(),
  ) {
    const { kind, inTree } = (this.gauge = treeGauge(domain));
    this.edgeCount = kind.length;
    this.state = kind.map((of, edge) => {
      if (of === FIXED || inTree[edge] || domain.pairs.edge[edge] !== edge) return ZERO;
      return of === CONDUCTING ? FREE : PENDING;
    });
    this.findCuts(sources);
  }

  isFree(edge: number): boolean {
    return this.state[edge] === FREE;
  }

  isZero(edge: number): boolean {
    return this.state[this.domain.pairs.edge[edge]] === ZERO;
  }

  /** The same form, in free edges and ports alone. */
  resolve(form: Iterable<[number, number]>): Form {
    const { edge: standsFor, sign } = this.domain.pairs;
    const result: Form = new Map();
    for (const [key, coefficient] of form) {
      const isPort = key >= this.edgeCount;
      const edge = isPort ? key : standsFor[key];
      const weight = isPort ? coefficient : coefficient * sign[key];
      if (isPort || this.state[edge] === FREE || this.state[edge] === PENDING) addTerm(result, edge, weight);
      else for (const [other, share] of this.expand(edge)) addTerm(result, other, weight * share);
    }
    return result;
  }

  /** Imposes form = 0, or form = the value of a port. False if that contradicts what is already imposed. */
  impose(form: Form, port?: number): boolean {
    const equation = this.resolve(form);
    // An edge inside a conductor is the better pivot: the edges that remain then keep their small supports.
    const merit = (edge: number): number =>
      2 * Number(Math.abs(equation.get(edge) ?? 0) === 1) + Number(this.gauge.kind[edge] === CONDUCTING);
    const candidates = [...equation.keys()].filter((key) => key < this.edgeCount);
    if (port !== undefined) addTerm(equation, this.edgeCount + port, -1);
    if (candidates.length === 0) {
      // A source field closes only to round-off.
      const left = [...equation].filter(([, share]) => Math.abs(share) > 1e-4);
      for (const [key] of left) this.unclosed.add(key - this.edgeCount);
      return left.length === 0;
    }
    this.eliminate(
      candidates.reduce((best, edge) => (merit(edge) > merit(best) ? edge : best)),
      equation,
    );
    return true;
  }

  private expand(edge: number): Form {
    const known = this.derived.get(edge) ?? NOTHING;
    for (const key of known.keys()) {
      if (key >= this.edgeCount || this.state[key] === FREE) continue;
      const updated = this.resolve(known);
      this.derived.set(edge, updated);
      return updated;
    }
    return known;
  }

  private eliminate(pivot: number, equation: Form): void {
    const coefficient = equation.get(pivot) ?? 0;
    equation.delete(pivot);
    for (const [key, value] of equation) equation.set(key, -value / coefficient);
    this.state[pivot] = equation.size > 0 ? DERIVED : ZERO;
    if (equation.size > 0) this.derived.set(pivot, equation);
  }

  /** A triangle with one pending edge settles it. When none is left, one pending edge becomes a cut. */
  private findCuts(sources: Sources): void {
    const { state } = this;
    const standsFor = this.domain.pairs.edge;
    const { triangles, numbers } = insulatingTriangles(this.domain);
    const around = makeLists(this.edgeCount, (add) => {
      for (let p = 0; p < triangles.length; p++) {
        if (state[standsFor[triangles[p]]] === PENDING) add(standsFor[triangles[p]], Math.floor(p / 3));
      }
    });
    const pendingIn = new Uint8Array(triangles.length / 3);
    for (const triangle of around.item) pendingIn[triangle]++;
    const ready: number[] = [];
    for (let t = 0; t < pendingIn.length; t++)
      if (pendingIn[t] === 1 || (pendingIn[t] === 0 && sources.has(numbers[t]))) ready.push(t);
    const settled = (edge: number): void => {
      for (let k = around.start[edge]; k < around.start[edge + 1]; k++) {
        if (--pendingIn[around.item[k]] === 1) ready.push(around.item[k]);
      }
    };

    for (let next = 0, candidate = 0; candidate < this.edgeCount;) {
      if (next === ready.length) {
        if (state[candidate] === PENDING) {
          state[candidate] = FREE;
          settled(candidate);
        }
        candidate++;
        continue;
      }
      const source = sources.size > 0 ? sources.get(numbers[ready[next]]) : undefined;
      const first = 3 * ready[next++];
      let pending = -1;
      let nonZero = 0;
      for (let p = first; p < first + 3; p++) {
        if (state[standsFor[triangles[p]]] === PENDING) pending = standsFor[triangles[p]];
        else if (!this.isZero(triangles[p])) nonZero++;
      }
      if (nonZero > 0 || source) {
        const curl: Form = new Map(TRIANGLE_SIGNS.map((sign, k) => [triangles[first + k], sign]));
        for (const [port, circulation] of source ?? []) curl.set(this.edgeCount + port, -circulation);
        if (pending < 0) this.impose(curl);
        else this.eliminate(pending, this.resolve(curl));
      } else if (pending >= 0) state[pending] = ZERO;
      if (pending >= 0) settled(pending);
    }
  }
}
