import { isLinear, permeability } from '../materials/law.js';
import { sizeAt } from '../mesh/vector.js';
import type { Region } from './operators.js';
import type { Space } from './space/space.js';
import { Whitney } from './whitney.js';

/** Means over some elements, in SI units. Vectors are [element][3]. `loss` is the total, with the last two in it. */
export type Fields = Readonly<Record<'h' | 'b' | 'j' | 'loss' | 'hysteresis' | 'excess', Float64Array>>;

/** Element → the number of its region. */
export function regionNumbers(space: Space, regions: readonly Region[]): Int32Array {
  const numbers = new Int32Array(space.domain.conducts.length);
  regions.forEach(({ elements }, k) => {
    for (const e of elements) numbers[e] = k;
  });
  return numbers;
}

/** The fields of the unknowns x. In a composite, b and the loss are left at zero. A law with memory gives only its curve. */
export function fieldsOf(
  space: Space,
  regionOf: (element: number) => Region,
  x: Float64Array,
  elements: ArrayLike<number>,
): Fields {
  const { potential, edgeUnknowns, edgeWeights, free } = space;
  const { mesh, elementEdges } = space.domain.topology;
  const { dim } = mesh;
  const whitney = new Whitney(mesh);
  const { modes, gradients, edgeModes } = whitney;
  const [h, b, j, loss, hysteresis, excess] = [3, 3, 3, 1, 1, 1].map(
    (size) => new Float64Array(size * elements.length),
  );
  const [coefficients, r, local] = [2, 3, 3].map((size) => new Float64Array(size));
  for (let k = 0; k < elements.length; k++) {
    const e = elements[k];
    const { material, winding } = regionOf(e);
    const carries = winding !== undefined || space.domain.conducts[e] === 1;
    whitney.moveTo(e);
    for (let a = 0; space.uniform && a < dim; a++) h[3 * k + a] = x[free + a];
    for (let corner = 0; corner <= dim; corner++) {
      const unknown = potential[mesh.elements[e * (dim + 1) + corner]];
      for (let a = 0; unknown >= 0 && a < dim; a++) h[3 * k + a] += x[unknown] * gradients[3 * corner + a];
    }
    for (let n = 0; n < modes; n++) {
      const edge = elementEdges[modes * e + n];
      let t = 0;
      for (let q = edgeUnknowns.start[edge]; q < edgeUnknowns.start[edge + 1]; q++)
        t += edgeWeights[q] * x[edgeUnknowns.item[q]];
      for (let a = 0; a < dim; a++) h[3 * k + a] += t * edgeModes[modes * n + a];
      for (let m = dim; carries && m < modes; m++) j[3 * k + (m % 3)] += t * edgeModes[modes * n + m];
    }
    if (!material) continue;
    const points = space.domain.conducts[e] && !isLinear(material.law) ? dim + 1 : 1;
    for (let q = 0; q < points; q++) {
      // At a point of the quadrature, h = mean + j × r: see `Block`.
      r.fill(0);
      for (let corner = 0; points > 1 && corner <= dim; corner++) {
        const share = ((Number(corner === q) - 1 / points) * mesh.unit) / Math.sqrt(dim + 2) / 2;
        for (let a = 0; a < dim; a++) r[a] += share * mesh.points[3 * mesh.elements[e * points + corner] + a];
      }
      for (let a = 0; a < 3; a++)
        local[a] = h[3 * k + a] + j[3 * k + ((a + 1) % 3)] * r[(a + 2) % 3] - j[3 * k + ((a + 2) % 3)] * r[(a + 1) % 3];
      permeability(material.law, sizeAt(local, 0), coefficients);
      for (let a = 0; a < dim; a++) b[3 * k + a] += (coefficients[0] * local[a]) / points;
    }
    if (carries) loss[k] = (winding?.resistivity ?? 1 / material.conductivity) * sizeAt(j, k) ** 2;
  }
  return { h, b, j, loss, hysteresis, excess };
}
