import { InputError } from '../../errors.js';
import { makeLists } from '../../linalg/sparse.js';
import { boundingBox, centreOf, nodesOf, placeOf } from '../../mesh/mesh.js';
import { cross, dot, minus, scaled, unit } from '../../mesh/vector.js';
import { bodiesOf } from './currents.js';
import type { Domain } from './gauge.js';

/** A connected conductor of a periodic cell. */
export interface Grain {
  readonly elements: readonly number[];
  /** Independent steps, counted in periods, after which it meets itself: one along a fibre, two in a 3D sheet. */
  readonly steps: readonly number[][];
  /** Orthonormal directions with the same span as the steps. */
  readonly along: readonly number[][];
}

export interface Grains {
  readonly grains: readonly Grain[];
  /** [element][3]: the periods by which to move each conducting element, so that grains cut by the cell's sides are whole. */
  readonly shift: Float64Array;
  /** A grain that parts the insulator, and its unit normal. All such sheets are parallel. */
  readonly sheet?: Grain & { readonly normal: number[] };
}

/** The part of v across a grain. */
export const across = ({ along }: Pick<Grain, 'along'>, v: number[]): number[] =>
  along.reduce((rest, direction) => minus(rest, scaled(direction, dot(rest, direction))), v);

/** Finds the conductors of a cell, and follows each through the cell's sides. */
export function grainsOf(domain: Domain): Grains {
  const { topology, pairs, conducts } = domain;
  const { mesh, elementEdges, edges } = topology;
  const perElement = 3 * mesh.dim - 3;
  const { size } = boundingBox(mesh);
  const conductors = [...conducts.keys()].filter((e) => conducts[e]);
  const placesAt = makeLists(edges.count, (add) => {
    for (const e of conductors)
      for (let p = perElement * e; p < perElement * (e + 1); p++) add(pairs.edge[elementEdges[p]], p);
  });
  const shift = new Float64Array(3 * conducts.length).fill(NaN);

  const follow = (elements: number[]): Grain => {
    const grain = { elements, steps: [] as number[][], along: [] as number[][] };
    const step = [0, 0, 0];
    shift.fill(0, 3 * elements[0], 3 * elements[0] + 3);
    for (const queue = [elements[0]]; queue.length > 0;) {
      const e = queue.pop() ?? 0;
      for (let p = perElement * e; p < perElement * (e + 1); p++) {
        const edge = elementEdges[p];
        for (let k = placesAt.start[pairs.edge[edge]]; k < placesAt.start[pairs.edge[edge] + 1]; k++) {
          const image = elementEdges[placesAt.item[k]];
          const other = Math.floor(placesAt.item[k] / perElement);
          const gap =
            image === edge
              ? undefined
              : minus(centreOf(mesh, edges.nodesOf(edge)), centreOf(mesh, edges.nodesOf(image)));
          const isNew = Number.isNaN(shift[3 * other]);
          if (isNew) queue.push(other);
          for (let a = 0; a < 3; a++) {
            const periods = shift[3 * e + a] + (gap && a < mesh.dim ? Math.round(gap[a] / size[a]) : 0);
            if (isNew) shift[3 * other + a] = periods;
            step[a] = periods - shift[3 * other + a];
          }
          if (step[0] === 0 && step[1] === 0 && step[2] === 0) continue;
          const rest = across(
            grain,
            step.map((periods, a) => periods * size[a]),
          );
          if (Math.hypot(...rest) < 1e-9 * Math.max(...size)) continue;
          grain.steps.push([...step]);
          grain.along.push(unit(rest));
        }
      }
    }
    if (grain.steps.length < mesh.dim) return grain;
    throw new InputError(
      `${mesh.source}: the conductor at ${placeOf(mesh, nodesOf(mesh, elements[0]))} runs on from cell to cell in every ` +
        'direction. Eddy currents would then cross the whole device, and a cell holds only those that close within it. ' +
        'Insulate the grains from each other, or model the composite as one ordinary conductor.',
    );
  };

  const grains = bodiesOf(domain, conductors).map(follow);
  const sheet = grains.find(({ steps }) => steps.length === mesh.dim - 1);
  return { grains, shift, sheet: sheet && { ...sheet, normal: cross(sheet.along[0], sheet.along.at(1) ?? [0, 0, 1]) } };
}
