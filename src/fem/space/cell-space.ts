import { addScaled } from '../../linalg/dense.js';
import { boundingBox, centreOf, measureOf, nodesOf } from '../../mesh/mesh.js';
import { periodicPairs } from '../../mesh/periodic.js';
import type { Topology } from '../../mesh/topology.js';
import { AXIS_VECTORS, cross, minus, scaled } from '../../mesh/vector.js';
import { Circulations, type Form } from './circulations.js';
import { isolate } from './currents.js';
import type { Domain } from './gauge.js';
import { across, grainsOf, type Grain, type Grains } from './grains.js';
import { nullBasis } from './null-basis.js';
import { spaceOf, type Space } from './space.js';
import { Whitney } from '../whitney.js';

export interface CellSpace extends Space, Grains {}

/** Σ weight · t over the edges, in free edges alone. Weights that count loops come out as whole numbers. */
function formOf(circulations: Circulations, weights: Float64Array): Form {
  const terms: [number, number][] = [];
  weights.forEach((weight, edge) => {
    // Scaled up, so that no small term is dropped before the sum.
    if (Math.abs(weight) > 1e-14 && !circulations.isZero(edge)) terms.push([edge, weight * 1e6]);
  });
  const form: Form = new Map();
  for (const [edge, sum] of circulations.resolve(terms)) {
    const [weight, whole] = [sum / 1e6, Math.round(sum / 1e6)];
    const value = Math.abs(weight - whole) < 1e-9 ? whole : weight;
    if (value !== 0) form.set(edge, value);
  }
  return form;
}

/** 3D: a fibre or sheet carries no net current along itself, so ∫ j = 0 over it. */
function stopCurrentAlong(circulations: Circulations, { elements, steps }: Grain): void {
  const { mesh, elementEdges } = circulations.domain.topology;
  const { size } = boundingBox(mesh);
  const whitney = new Whitney(mesh);
  for (const a of [0, 1, 2].filter((axis) => steps.some((step) => step[axis] !== 0))) {
    const weights = new Float64Array(circulations.edgeCount);
    for (const e of elements) {
      const share = whitney.moveTo(e) / (size[a] * mesh.unit);
      for (let k = 0; k < 6; k++) weights[elementEdges[6 * e + k]] += share * whitney.edgeModes[6 * k + 3 + a];
    }
    circulations.impose(formOf(circulations, weights));
  }
}

/**
 * ⟨t⟩ − M as [axis][edge], in 1/unit of the mesh, where M is the moment per volume of the currents j = curl t.
 * With P the projection across a grain, M = ⟨P y × (j − P j / 2)⟩: a current along it closes only at infinity.
 */
function meanOutside({ topology, conducts }: Domain, { grains, shift }: Grains): Float64Array[] {
  const { mesh, elementEdges, edges } = topology;
  const { dim, unit } = mesh;
  const { size } = boundingBox(mesh);
  const scale = unit / measureOf(mesh);
  const whitney = new Whitney(mesh);
  const { modes, edgeModes } = whitney;
  const weights = size.slice(0, dim).map(() => new Float64Array(edges.count));
  for (let e = 0; e < conducts.length; e++) {
    const share = scale * whitney.moveTo(e);
    for (let k = 0; k < modes; k++)
      for (let a = 0; a < dim; a++) weights[a][elementEdges[modes * e + k]] += share * edgeModes[modes * k + a];
  }
  for (const grain of grains) {
    // j − P j / 2 for a unit j along each axis. In 2D every conductor runs along z.
    const carried = AXIS_VECTORS.map((j) => (dim === 2 ? j : minus(j, scaled(across(grain, j), 0.5))));
    for (const e of grain.elements) {
      const share = scale * whitney.moveTo(e);
      const y = across(
        grain,
        centreOf(mesh, nodesOf(mesh, e)).map((x, a) => (x + shift[3 * e + a] * size[a]) * unit),
      );
      for (let m = dim; m < modes; m++) {
        const moment = cross(y, carried[m % 3]);
        for (let k = 0; k < modes; k++)
          for (let a = 0; a < dim; a++)
            weights[a][elementEdges[modes * e + k]] -= share * moment[a] * edgeModes[modes * k + m];
      }
    }
  }
  return weights;
}

/**
 * The fields h = H + h_c of a periodic cell, with the components of H as ports. They obey ⟨h_c⟩ = M, so that h_c does not
 * duplicate H. Along a period that the insulator follows, this says that h_c has no circulation there. Across a sheet it
 * ties all of the sheet's edges together. The loop of a ring-shaped grain is free.
 */
export function cellSpace(topology: Topology, conducts: Uint8Array): CellSpace {
  const { dim } = topology.mesh;
  const { size } = boundingBox(topology.mesh);
  const domain: Domain = { topology, pairs: periodicPairs(topology), conducts, fixedEdges: [] };
  const found = grainsOf(domain);
  const { grains, sheet } = found;
  const circulations = new Circulations(domain);
  for (const grain of grains) {
    if (dim === 2) isolate(circulations, grain.elements);
    else if (grain.steps.length > 0) stopCurrentAlong(circulations, grain);
  }
  const mean = meanOutside(domain, found);
  const meanAlong = (vector: number[]): Form => {
    const weights = new Float64Array(circulations.edgeCount);
    mean.forEach((component, a) => addScaled(weights, vector[a], component));
    return formOf(circulations, weights);
  };
  const axes = mean.map((_, a) => mean.map((_, c) => Number(a === c)));
  for (const step of sheet?.steps ?? axes) circulations.impose(meanAlong(step.map((periods, a) => periods * size[a])));
  const basis = sheet && nullBasis(circulations, meanAlong(scaled(sheet.normal, Math.max(...size))));
  return { ...spaceOf(circulations, dim, true, basis), ...found };
}
