import { InputError } from '../../errors.js';
import { DisjointSets } from '../../mesh/disjoint-sets.js';
import { signedMeasure } from '../../mesh/mesh.js';
import { identity } from '../../mesh/periodic.js';
import { boundaryFacets, edgesOfFacet, elementBeside, TRIANGLE_SIGNS, type Topology } from '../../mesh/topology.js';
import { addTerm, Circulations, type Form, type Sources } from './circulations.js';
import { bodiesOf, currentAcross, currentThrough, isolate, type Section } from './currents.js';
import { spaceOf, type Space } from './space.js';
import type { Winding } from './winding.js';

/** How a coil's current flows. `label` names the coil in messages. */
export type CoilPath = { readonly label: string } &
  /** Massive, in 2D: regions in series, with +1 for a current along +z. */
  (
    | { readonly bars: readonly { elements: number[]; sign: number }[] }
    /** Massive, in 3D. It is insulated from other conductors on the facets `coating`. */
    | { readonly section: Section; readonly coating: readonly number[] }
    | { readonly winding: Winding; readonly turns: number }
  );

export function cannotClose(label: string, dim: number): InputError {
  return new InputError(
    dim === 2
      ? `${label}: the current has no way back, since normal_field surrounds the model. ` +
          'Give the coil as many return regions as go regions, or take a side out of normal_field.'
      : `${label}: a current along "direction" at "through" cannot close. The direction must follow the ` +
          'conductor, which must be a loop or end on boundaries that are not normal_field.',
  );
}

function sourcesOf(coils: readonly CoilPath[]): Sources {
  const sources = new Map<number, Map<number, number>>();
  coils.forEach((coil, port) => {
    if (!('winding' in coil)) return;
    for (const [triangle, share] of coil.winding.circulations)
      sources.set(triangle, (sources.get(triangle) ?? new Map<number, number>()).set(port, coil.turns * share));
  });
  return sources;
}

function imposeCurrent(circulations: Circulations, coil: CoilPath, port: number): void {
  const { topology } = circulations.domain;
  if ('section' in coil) circulations.impose(currentAcross(topology, coil.section), port);
  for (const { elements, sign } of 'bars' in coil ? coil.bars : []) {
    const current = currentThrough(topology, elements);
    circulations.impose(new Map([...current].map(([edge, weight]) => [edge, sign * weight])), port);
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

/**
 * The fields of a device. The last unknowns are the coils' currents: the first `driven` of them are free, since a voltage
 * drives them, and the others are ports. Any loop that no coil drives is free, at zero voltage.
 */
export function deviceSpace(
  topology: Topology,
  conducts: Uint8Array,
  fixedFacets: readonly number[],
  coils: readonly CoilPath[],
  driven: number,
): Space {
  const { dim } = topology.mesh;
  const fixedEdges = fixedFacets.flatMap((facet) => edgesOfFacet(topology, facet));
  const insulatedFacets = [...new Set(coils.flatMap((coil) => ('coating' in coil ? coil.coating : [])))];
  const circulations = new Circulations(
    { topology, pairs: identity(topology), conducts, fixedEdges, insulatedFacets },
    sourcesOf(coils),
  );
  if (dim === 2) isolatePassive(circulations, coils, new Set(fixedFacets));
  coils.forEach((coil, port) => imposeCurrent(circulations, coil, port));
  if (dim === 2) closeHoles(circulations);
  for (const port of circulations.unclosed) throw cannotClose(coils[port].label, dim);
  const space = spaceOf(circulations, coils.length, false);
  return { ...space, free: space.free + driven, ports: space.ports - driven };
}
