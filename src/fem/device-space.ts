import { InputError } from '../errors.js';
import { DisjointSets } from '../mesh/disjoint-sets.js';
import { signedMeasure } from '../mesh/mesh.js';
import { identity } from '../mesh/periodic.js';
import { boundaryFacets, edgesOfFacet, elementBeside, TRIANGLE_SIGNS, type Topology } from '../mesh/topology.js';
import { addTerm, Circulations, type Form } from './circulations.js';
import { bodiesOf, currentAcross, currentThrough, elementAt, isolate } from './currents.js';
import { spaceOf, type Space } from './space.js';

/** Where a massive coil's current flows. `label` names the coil in messages. */
export type CoilPath = { readonly label: string } & (
  | {
      /** 2D: regions in series, with +1 for a current along +z. */ readonly bars: readonly {
        elements: number[];
        sign: number;
      }[];
    }
  | { readonly elements: number[]; readonly through: readonly number[]; readonly direction: readonly number[] }
);

function imposeCurrent(
  circulations: Circulations,
  coils: readonly CoilPath[],
  port: number,
  fixedFacets: Set<number>,
): void {
  const coil = coils[port];
  const { topology } = circulations.domain;
  if ('bars' in coil) {
    for (const { elements, sign } of coil.bars) {
      const current = currentThrough(topology, elements);
      if (circulations.impose(new Map([...current].map(([edge, weight]) => [edge, sign * weight])), port)) continue;
      // The contradiction shows only at the last bar of all.
      const culprit =
        coils.find((each) => 'bars' in each && each.bars.reduce((sum, bar) => sum + bar.sign, 0) !== 0) ?? coil;
      throw new InputError(
        `${culprit.label}: the current has no way back, since normal_field surrounds the model. ` +
          'Give the coil as many return regions as go regions, or take a side out of normal_field.',
      );
    }
    return;
  }
  const seed = elementAt(topology, coil.elements, coil.through);
  if (seed === undefined) {
    throw new InputError(
      `${coil.label}.through: (${coil.through.join(', ')}) is not in the coil's region. Give a point inside it, in the mesh's unit.`,
    );
  }
  const current = currentAcross(topology, fixedFacets, coil.elements, seed, coil.through, coil.direction);
  if (!current || !circulations.impose(current, port)) {
    throw new InputError(
      `${coil.label}: a current along "direction" at "through" cannot close. The direction must follow the ` +
        'conductor, which must be a loop or end on boundaries that are not normal_field.',
    );
  }
}

/** 2D: conductors that are no coil carry no net current, unless a boundary with n·b = 0 mirrors them. */
function isolatePassive(circulations: Circulations, coils: readonly CoilPath[], fixedFacets: Set<number>): void {
  const { domain } = circulations;
  const passive = domain.conducts.slice();
  for (const coil of coils)
    for (const bar of 'bars' in coil ? coil.bars : []) for (const e of bar.elements) passive[e] = 0;
  const open = boundaryFacets(domain.topology).filter((facet) => !fixedFacets.has(facet));
  const mirrored = new Set(open.map((facet) => elementBeside(domain.topology, facet, 0)));
  for (const body of bodiesOf(
    domain,
    [...passive.keys()].filter((e) => passive[e]),
  )) {
    if (!body.some((e) => mirrored.has(e))) isolate(circulations, body);
  }
}

/** 2D: no current passes through a hole in the mesh that no conductor touches. */
function closeHoles(circulations: Circulations): void {
  const { topology, conducts } = circulations.domain;
  const { mesh, facets, facetSides } = topology;
  const rim = boundaryFacets(topology);
  const loops = new DisjointSets(mesh.points.length / 3);
  for (const facet of rim) loops.join(facets.nodes[2 * facet], facets.nodes[2 * facet + 1]);
  const loopOf = (facet: number): number => loops.find(facets.nodes[2 * facet]);
  const xOf = (facet: number): number => Math.min(...[...facets.nodesOf(facet)].map((node) => mesh.points[3 * node]));

  const holes = new Map(rim.map((facet): [number, Form] => [loopOf(facet), new Map<number, number>()]));
  holes.delete(loopOf(rim.reduce((leftmost, facet) => (xOf(facet) < xOf(leftmost) ? facet : leftmost))));
  for (const facet of rim) {
    const e = elementBeside(topology, facet, 0);
    if (conducts[e]) holes.delete(loopOf(facet));
    const form = holes.get(loopOf(facet));
    const sign = Math.sign(signedMeasure(mesh, e)) * TRIANGLE_SIGNS[facetSides[2 * facet] % 3];
    if (form) addTerm(form, edgesOfFacet(topology, facet)[0], sign);
  }
  for (const form of holes.values()) circulations.impose(form);
}

/** The fields of a device, with a port for each coil. Any loop that no coil drives is free, at zero voltage. */
export function deviceSpace(
  topology: Topology,
  conducts: Uint8Array,
  fixedFacets: readonly number[],
  coils: readonly CoilPath[],
): Space {
  const fixedEdges = fixedFacets.flatMap((facet) => edgesOfFacet(topology, facet));
  const circulations = new Circulations({ topology, pairs: identity(topology), conducts, fixedEdges });
  const fixed = new Set(fixedFacets);
  if (topology.mesh.dim === 2) isolatePassive(circulations, coils, fixed);
  for (const port of coils.keys()) imposeCurrent(circulations, coils, port, fixed);
  if (topology.mesh.dim === 2) closeHoles(circulations);
  return spaceOf(circulations, coils.length, false);
}
