import test from 'ava';
import { permeability } from '../../src/index.js';
import { boundingBox, centreOf, elementCount, measureOf, nodesOf, signedMeasure } from '../../src/mesh/mesh.js';
import { shapeOf } from '../../src/mesh/shape.js';
import { thicknessOf } from '../../src/mesh/thickness.js';
import { elementAcross } from '../../src/mesh/topology.js';
import { sizeAt } from '../../src/mesh/vector.js';
import { hasItsGrains, meshed, packing, powder } from '../support/packings.js';
import { below, near } from '../support/solve.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);

for (const [dimension, grains, fill, spread] of [
  [2, 2, 0.8, 0],
  [2, 8, 0.9, 0.3],
  [2, 30, 0.995, 0.6],
  [3, 2, 0.98, 0.6],
  [3, 5, 0.8, 0.4],
]) {
  test(`${dimension}D: ${grains} grains have their fill of ${fill} and their spread of ${spread}`, (t) =>
    hasItsGrains(t, packing({ dimension, grains, fill, spread, refine: 0.25 })));
}

test('a dense packing follows its seed, and says what its grains are', (t) => {
  const [first, again, other] = [1, 1, 2].map((seed) => meshed(packing({ dimension: 2, seed, refine: 0.25 })));
  t.deepEqual(first.mesh, again.mesh);
  t.notDeepEqual(first.mesh.points, other.mesh.points);
  t.regex(
    first.notices.join(),
    /^mesh: 8 random discs do not fit .* polygons of the same areas, with gaps of 3\.\d+ um/,
  );
});

test('refuses a fill that only a cube reaches', (t) => {
  t.throws(() => meshed(packing({ fill: 0.999 })), { name: 'InputError', message: /mesh\.fill: .* reaches 0\.995/ });
});

test('the surface elements follow the skin depth', (t) => {
  const { topology, grains } = meshed(packing({ dimension: 2, grains: 2, refine: 0.5 }), 2e-6);
  below(t, shapeOf(topology, grains[0].elements).surfaceElement, 1.2e-6);
});

for (const dimension of [2, 3]) {
  test(`${dimension}D: large and small grains have gaps of one width`, (t) => {
    const entry = packing({ dimension, grains: 5, spread: 0.6, fill: 0.96, refine: 0.25 });
    const { mesh, topology, conducts, grains, notices } = meshed(entry);
    const gap = Number(/gaps of (\S+)/.exec(notices[0])[1]) * 1e-6;
    const [insulates, gradients] = [conducts.map((value) => 1 - value), new Float64Array(12)];
    for (const { elements } of grains) {
      const own = new Set(elements);
      const faces = [...topology.elementFacets].flatMap((facet, place) => {
        const [element, corner] = [Math.floor(place / (dimension + 1)), place % (dimension + 1)];
        if (conducts[element] || !own.has(elementAcross(topology, facet, element))) return [];
        return { element, corner, area: Math.abs(signedMeasure(mesh, element, gradients)) * sizeAt(gradients, corner) };
      });
      // Three quarters of the grain's surface have a wider gap than this.
      near(t, thicknessOf(topology, insulates, faces), gap, 0.1);
    }
  });

  test(`${dimension}D: the permeability is that of thin gaps, and nearly isotropic`, async (t) => {
    const [mu, fill] = [1000, 0.95];
    const iron = { relative_permeability: mu };
    const at = async (mesh) => (await permeability(powder(mesh, iron), { frequencies: [0] }))[0];
    const row = await at(packing({ dimension, fill, spread: 0.3, refine: 0.5 }));
    const axes = [...'xyz'.slice(0, dimension)];
    const mean = sum(axes.map((a) => row[`mu_${a}${a}_re`])) / dimension;
    for (const a of axes) near(t, row[`mu_${a}${a}_re`], mean, 0.05);
    below(t, Math.abs(row.mu_xy_re), 0.05 * mean);
    // Hashin and Shtrikman's bounds, with the insulator or the iron as the host.
    const bound = (host) => {
      const shift = (dimension - 1) * host;
      return 1 / (fill / (mu + shift) + (1 - fill) / (1 + shift)) - shift;
    };
    t.true(bound(1) < mean && mean < bound(mu), `${mean} is outside ${bound(1)} to ${bound(mu)}`);
    const side = fill ** (1 / dimension);
    near(t, mean, 1 / (1 - side + side / mu), 0.05);
    const brick = await at({ shape: dimension === 2 ? 'square' : 'cube', size: 100, unit: 'um', fill, refine: 0.5 });
    near(t, mean, brick.mu_xx_re, 0.05);
  });
}

const [SIGMA, FREQUENCY] = [1e7, 100];
const lossOf = async (entry) =>
  (await permeability(powder(entry, { conductivity: SIGMA }), { frequencies: [FREQUENCY] }))[0].loss_x_W_per_m3_at_1_T;
/** The loss per volume at 1 T, over the mean square of the distance that drives the current. */
const PER_SQUARE = (SIGMA * (2 * Math.PI * FREQUENCY) ** 2) / 2;

test('2D: the slow loss tends to that of the grains’ second moments', async (t) => {
  const entry = packing({ dimension: 2, spread: 0.4 });
  const { mesh, grains, shift } = meshed(entry);
  const [, period] = boundingBox(mesh).size;
  // j = σ ω B (y − ȳ) in each grain. The midpoints of a triangle's sides integrate its square exactly.
  const moments = grains.map(({ elements }) => {
    const samples = elements.flatMap((e) =>
      [0, 1, 2].map((k) => ({
        y: (centreOf(mesh, [...nodesOf(mesh, e)].toSpliced(k, 1))[1] + shift[3 * e + 1] * period) * mesh.unit,
        weight: measureOf(mesh, [e]) / 3,
      })),
    );
    const [area, first, second] = [0, 1, 2].map((n) => sum(samples.map(({ y, weight }) => weight * y ** n)));
    return second - first ** 2 / area;
  });
  const exact = (PER_SQUARE * sum(moments)) / measureOf(mesh);
  const errors = [];
  for (const refine of [0.5, 1]) errors.push(Math.abs((await lossOf({ ...entry, refine })) / exact - 1));
  below(t, errors[1], 0.01);
  below(t, errors[1], errors[0] / 2.5);
  below(t, elementCount(mesh), 6000);
});

test('3D: the slow loss is a little below that of balls of the same volumes', async (t) => {
  const entry = packing({ dimension: 3, grains: 4, spread: 0.3 });
  const { mesh, diameters } = meshed(entry);
  // In a ball j = σ ω B r / 2, and the mean of r² about an axis is d² / 10. No shape loses more, and a cube loses 9 % less.
  const balls = (PER_SQUARE * sum(diameters.map((d) => ((Math.PI * d ** 3) / 6) * (d ** 2 / 40)))) / measureOf(mesh);
  const ratio = (await lossOf(entry)) / balls;
  t.true(ratio > 0.85 && ratio < 1, `${ratio}`);
  below(t, elementCount(mesh), 20_000);
});
