import { InputError } from '../errors.js';
import { makeLists } from '../linalg/sparse.js';
import { boundingBox, centreOf, measureOf, nodesOf, placeOf } from '../mesh/mesh.js';
import { periodicPairs } from '../mesh/periodic.js';
import type { Topology } from '../mesh/topology.js';
import { Circulations, type Form } from './circulations.js';
import { bodiesOf, isolate } from './currents.js';
import type { Domain } from './gauge.js';
import { spaceOf, type Space } from './space.js';
import { Whitney } from './whitney.js';

/** [element][3]: the periods by which to move each conducting element, so that grains cut by the cell's sides are whole. */
function unwrap({ topology, pairs }: Domain, grains: number[][]): Float64Array {
  const { mesh, elementEdges, edges } = topology;
  const perElement = 3 * mesh.dim - 3;
  const { size } = boundingBox(mesh);
  const placesAt = makeLists(edges.count, (add) => {
    for (const grain of grains) {
      for (const e of grain)
        for (let p = perElement * e; p < perElement * (e + 1); p++) add(pairs.edge[elementEdges[p]], p);
    }
  });
  const shift = new Float64Array((3 * elementEdges.length) / perElement).fill(NaN);
  for (const [first] of grains) {
    shift.fill(0, 3 * first, 3 * first + 3);
    for (const queue = [first]; queue.length > 0;) {
      const e = queue.pop() ?? first;
      for (const edge of elementEdges.subarray(perElement * e, perElement * (e + 1))) {
        for (let k = placesAt.start[pairs.edge[edge]]; k < placesAt.start[pairs.edge[edge] + 1]; k++) {
          const image = elementEdges[placesAt.item[k]];
          const other = Math.floor(placesAt.item[k] / perElement);
          const isNew = Number.isNaN(shift[3 * other]);
          if (isNew) queue.push(other);
          const [here, there] =
            image === edge ? [size, size] : [edge, image].map((g) => centreOf(mesh, edges.nodesOf(g)));
          for (let a = 0; a < mesh.dim; a++) {
            const periods = shift[3 * e + a] + Math.round((here[a] - there[a]) / size[a]);
            if (isNew) shift[3 * other + a] = periods;
            if (shift[3 * other + a] === periods) continue;
            throw new InputError(
              `${mesh.source}: the conductor at ${placeOf(mesh, nodesOf(mesh, e))} runs on from cell to cell along ` +
                `${'xyz'[a]}. Each grain must be insulated from its neighbours, by a region in a physical group.`,
            );
          }
        }
      }
    }
  }
  return shift;
}

/**
 * For each axis, the form L (⟨t⟩ − M), where M is the moment per volume of the currents curl t, and L the period.
 * It counts the circulation along that period outside the grains, so it is a whole number on each free edge.
 */
function periodCirculations(circulations: Circulations, grains: number[][]): Form[] {
  const { topology, conducts } = circulations.domain;
  const { mesh, elementEdges } = topology;
  const { dim, unit } = mesh;
  const { size } = boundingBox(mesh);
  const shift = unwrap(circulations.domain, grains);
  const cellVolume = measureOf(mesh);
  const whitney = new Whitney(mesh);
  const weights = size.slice(0, dim).map(() => new Float64Array(circulations.edgeCount));
  for (let e = 0; e < conducts.length; e++) {
    const volume = whitney.moveTo(e);
    const y = conducts[e]
      ? centreOf(mesh, nodesOf(mesh, e)).map((x, a) => (x + shift[3 * e + a] * size[a]) * unit)
      : [0, 0, 0];
    for (let k = 0; k < whitney.modes; k++) {
      const w = whitney.edgeModes.subarray(whitney.modes * k);
      for (let a = 0; a < dim; a++) {
        const [b, c] = [(a + 1) % 3, (a + 2) % 3];
        const moment = dim === 2 ? (a === 0 ? y[1] : -y[0]) * w[2] : (y[b] * w[3 + c] - y[c] * w[3 + b]) / 2;
        weights[a][elementEdges[whitney.modes * e + k]] += ((w[a] - moment) * volume * size[a] * unit) / cellVolume;
      }
    }
  }
  return weights.map((weight) => {
    const terms = [...weight.entries()].filter(
      ([edge, value]) => Math.abs(value) > 1e-14 && !circulations.isZero(edge),
    );
    // Scaled up, so that no small term is dropped before the sum.
    const sums = circulations.resolve(terms.map(([edge, value]) => [edge, value * 1e6]));
    return new Map([...sums].map(([edge, sum]) => [edge, Math.round(sum / 1e6)]));
  });
}

/**
 * The fields h = H + h_c of a periodic cell, with the components of H as ports.
 * h_c has no circulation along a period, which would duplicate H. The loop of a ring-shaped grain is free.
 */
export function cellSpace(topology: Topology, conducts: Uint8Array): Space {
  const domain: Domain = { topology, pairs: periodicPairs(topology), conducts, fixedEdges: [] };
  const circulations = new Circulations(domain);
  const grains = bodiesOf(
    domain,
    [...conducts.keys()].filter((e) => conducts[e]),
  );
  if (topology.mesh.dim === 2) for (const grain of grains) isolate(circulations, grain);
  for (const form of periodCirculations(circulations, grains)) circulations.impose(form);
  return spaceOf(circulations, topology.mesh.dim, true);
}
