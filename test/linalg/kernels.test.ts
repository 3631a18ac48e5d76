import test from 'ava';
import fc from 'fast-check';
import { loadCase } from '../../src/case/load.js';
import { operatorsOfCell } from '../../src/cell/model.js';
import { loadBackend } from '../../src/fem/backend.js';
import { plainKernels } from '../../src/fem/kernels.js';
import { paddedCount } from '../../src/fem/medium.js';
import { makeBlock } from '../../src/fem/block.js';
import { matrix, plainDense, rowOf, solveFactored, transpose } from '../../src/linalg/dense.js';
import { decompose } from '../../src/linalg/pod.js';
import { factorsFor } from '../../src/linalg/factor.js';
import { minimumDegree } from '../../src/linalg/minimum-degree.js';
import { forEachEntry, makeLists, patternOfCliques } from '../../src/linalg/sparse.js';
import { analyse } from '../../src/linalg/supernodes.js';
import { makeLaw } from '../../src/materials/law.js';
import { tableLaw } from '../../src/materials/table-law.js';
import { loadKernels } from '../../src/native/addons.js';
import { roundCell } from '../support/grid.js';
import { below, cellCase, IRON, referenceCase, sine, writeCase } from '../support/solve.js';
import { given } from '../support/tools.js';

const processor = await loadKernels();
const names = ['reference', 'baseline', 'avx2', 'avx512'].filter((name) => name === 'reference' || processor[name]);
const backends = await Promise.all(names.map(loadBackend));

const cellOf = async (file) => (await loadCase({ file })).model.subject.composite.cell;
// The table spans less than the fields do, at both ends.
const LAWS = [makeLaw(1000, 1.5), tableLaw([0, 200, 300, 400], [0, 0.2, 0.9, 1])];
const noise = (kernels, count, seed) => {
  const values = kernels.allocate(count);
  values.forEach((_, k) => (values[k] = Math.sin(seed + 12.9898 * k * k)));
  return values;
};
const distance = (a, b) =>
  Math.sqrt(a.reduce((sum, x, k) => sum + (x - b[k]) ** 2, 0) / a.reduce((sum, x) => sum + x * x, 1e-300));

/** A pattern of random cliques, with a diagonally dominant matrix in each lane. */
function randomSystem(kernels, size, cliques) {
  const lists = makeLists(cliques.length, (add) =>
    cliques.forEach((clique, c) => clique.forEach((i) => add(c, i % size))),
  );
  const pattern = patternOfCliques(size, lists);
  const K = noise(kernels, pattern.row.length, 1);
  for (let j = 0; j < size; j++) K.fill(size, pattern.start[j] * kernels.width, (pattern.start[j] + 1) * kernels.width);
  return { pattern, K };
}

const systems = [
  fc.integer({ min: 1, max: 200 }),
  fc.array(fc.array(fc.nat(), { maxLength: 40, size: 'max' }), { maxLength: 40, size: 'max' }),
];

for (const backend of backends) {
  for (const kernels of [backend.scalar, backend.lanes]) {
    const title = `${backend.name}, width ${kernels.width}`;
    const plain = plainKernels(kernels.width);

    test(`${title}: solving undoes multiplying`, (t) => {
      const property = fc.property(...systems, fc.integer({ min: 1, max: 6 }), (size, cliques, count) => {
        const { pattern, K } = randomSystem(kernels, size, cliques);
        const structure = analyse(pattern, minimumDegree(pattern, size));
        const vectors = () => Array.from({ length: count }, (_, k) => noise(kernels, size, k));
        const [x, b, z] = [vectors(), vectors(), vectors().map((v) => v.fill(0))];
        x.forEach((v, k) => kernels.multiply(b[k], pattern, K, v));
        const L = kernels.allocate(structure.panel.at(-1));
        const rounded = new Float32Array(L.length);
        t.true(kernels.factorise(L, structure, K, { rounded }));
        kernels.solve(z, structure, L, b);
        x.forEach((v, k) => below(t, distance(v, z[k]), 1e-13));
        kernels.solve(z, structure, rounded, b);
        x.forEach((v, k) => below(t, distance(v, z[k]), 1e-6));

        // The first lane's factor, shared by all.
        const first = K.filter((_, k) => k % kernels.width === 0);
        const single = backend.scalar.allocate(structure.panel.at(-1));
        backend.scalar.factorise(single, structure, first);
        x.forEach((v, k) => kernels.addProduct(b[k].fill(0), 1e-30, { ...pattern, value: first }, v));
        kernels.solveShared(z, structure, Float32Array.from(single), b);
        x.forEach((v, k) =>
          below(
            t,
            distance(
              v,
              z[k].map((value) => value * 1e30),
            ),
            1e-5,
          ),
        );

        K[kernels.width - 1] = -1;
        t.false(kernels.factorise(L, structure, K));
      });
      fc.assert(property, { seed: 1, numRuns: 25 });
    });

    if (kernels.width === 1)
      test(`${title}: a factor follows changes among the varying unknowns, and refuses any other`, (t) => {
        const few = fc.uniqueArray(fc.nat(39), { minLength: 1, maxLength: 6 });
        const property = fc.property(fc.integer({ min: 40, max: 200 }), systems[1], few, (size, cliques, chosen) => {
          const { pattern, K } = randomSystem(kernels, size, cliques);
          const varying = new Set(chosen);
          const factor = factorsFor(backend, kernels, pattern, size, varying)();
          t.is(factor.update(K), undefined);
          t.true(factor.factorise(K));
          forEachEntry(pattern, size, (i, j, slot) => (K[slot] *= varying.has(i) && varying.has(j) ? 3 : 1));
          t.true(factor.update(K));
          const [x, b, z] = [1, 2, 3].map((seed) => noise(kernels, size, seed));
          kernels.multiply(b, pattern, K, x);
          factor.solve([z], [b]);
          below(t, distance(x, z), 1e-13);

          const other = pattern.start[[...pattern.start.keys()].find((j) => !varying.has(j))];
          t.is(factor.update(K.with(other, 2 * K[other])), undefined);
          t.false(factor.update(K.with(pattern.start[chosen[0]], -1)));
          // A factorisation that fails leaves nothing to update.
          t.false(factor.factorise(K.with(other, -1)));
          t.is(factor.update(K), undefined);
        });
        fc.assert(property, { seed: 1, numRuns: 25 });
      });

    if (backend.name === 'reference') continue;
    test(`${title}: vector operations and integrals match their plain twins`, async (t) => {
      const [x, y, a, b] = [101, 101, 1, 1].map((count, k) => noise(kernels, count, k));
      const compare = (count, act, tolerance = 1e-12) => {
        const [expected, actual] = [plain, kernels]
          .map((of) => [of, noise(kernels, count, 9)])
          .map(([of, out]) => act(of, out) ?? out);
        below(t, distance(expected, actual), tolerance);
      };
      compare(1, (of) => of.dot(99, x, y));
      compare(101, (of, out) => void of.combine(out, a, x, b, y));
      compare(kernels.width, (of, out) => void of.broadcast(out, a));

      for (const dim of [2, 3]) {
        for (const [count, points, law] of [
          [3, 1, LAWS[0]],
          [23, 37, LAWS[0]],
          [23, 131, LAWS[1]],
        ]) {
          const weights = noise(backend.scalar, points, 1).map(Math.abs);
          const cubature = {
            dim,
            law,
            weights,
            shapes: noise(backend.scalar, points * dim * count, 2),
          };
          const amplitudes = noise(kernels, count, 3).map((value) => 500 * value);
          compare(count, (of, flux) => void of.integrateCubature(cubature, amplitudes, { flux }));
          // This tangent is summed in single precision. The residual above is not.
          compare(
            (count * (count + 1)) / 2,
            (of, K) => void of.integrateCubature(cubature, amplitudes, { K: K.fill(0) }),
            1e-6,
          );
          const rows = paddedCount(points);
          compare(dim * rows, (of, h) => void of.sample(cubature, amplitudes, h.fill(0)));
          const [J, T] = [dim, (dim * (dim + 1)) / 2].map((size) => noise(kernels, size * rows, 4));
          compare(count, (of, flux) => void of.spread(cubature, J, { flux }));
          compare((count * (count + 1)) / 2, (of, K) => void of.spread(cubature, T, { K: K.fill(0) }), 1e-6);
        }

        const cell = await cellOf(writeCase(cellCase(roundCell(dim, 1, 30), IRON, sine([1, 0, 0]))));
        const { space, pattern, size } = operatorsOfCell(backend, cell);
        const field = noise(kernels, size, 5).map((value) => value / 20);
        for (const [{ elements }, law] of cell.regions.flatMap((region) => LAWS.map((each) => [region, each]))) {
          const block = makeBlock(space, pattern, elements, 1);
          compare(size, (of, flux) => void of.integrate(block, law, field, { flux: flux.fill(0) }));
          compare(pattern.row.length, (of, K) => void of.integrate(block, law, field, { K: K.fill(0) }));
          const rows = paddedCount(elements.length * block.points);
          const [J, T] = [dim, (dim * (dim + 1)) / 2].map((count) => noise(kernels, count * rows, 4));
          compare(dim * rows, (of, h) => void of.sample(block, field, h.fill(0)));
          compare(size, (of, flux) => void of.spread(block, J, { flux: flux.fill(0) }));
          compare(pattern.row.length, (of, K) => void of.spread(block, T, { K: K.fill(0) }));
        }
      }
    });
  }
}

for (const { name, dense } of backends) {
  test(`${name}: dense products, Cholesky and POD invert one another`, (t) => {
    const property = fc.property(
      fc.integer({ min: 1, max: 40 }),
      fc.integer({ min: 50, max: 1200 }),
      (rows, columns) => {
        const A = matrix(rows, columns, (i, j) => Math.sin(12.9898 * (i * columns + j) ** 2) + 0.1);
        const gram = dense.products(A, A);
        below(t, distance(plainDense.products(A, A).data, gram.data), 1e-14);
        const modes = dense.products(decompose(dense, gram, 0, rows).combinations, transpose(A));
        below(
          t,
          distance(matrix(rows, rows, (i, j) => Number(i === j)).data, dense.products(modes, modes).data),
          1e-11,
        );
        const first = rowOf(gram, 0).slice();
        t.true(dense.cholesky(gram));
        below(
          t,
          distance(
            first.map((_, k) => Number(k === 0)),
            solveFactored(gram, first),
          ),
          1e-11,
        );
      },
    );
    fc.assert(property, { seed: 5, numRuns: 20 });
  });
}

const best = backends.at(-1);
const cellOperators = async (file) => operatorsOfCell(best, await cellOf(file));

test('minimum degree keeps the factor of a 2D cell sparse', async (t) => {
  const { pattern, space } = await cellOperators(referenceCase('cell-2d-linear'));
  below(t, analyse(pattern, minimumDegree(pattern, space.free)).panel.at(-1), 5 * pattern.row.length, 'the fill');
});

given(best.cholmod, 'CHOLMOD')('CHOLMOD solves a large system', async (t) => {
  const operators = await cellOperators(
    writeCase(cellCase(roundCell(3, 7, 40), { conductivity: 1e7 }, sine([1, 0, 0]))),
  );
  const { pattern, space, size } = operators;
  const calls = [];
  const cholmod = { ...best.cholmod, factorise: (...values) => calls.push(1) && best.cholmod.factorise(...values) };
  const factor = factorsFor({ ...best, cholmod }, best.scalar, pattern, space.free)();
  const K = operators.linearPart(1e-9);
  const [x, b, z] = [noise(best.scalar, size, 1).fill(0, space.free), new Float64Array(size), new Float64Array(size)];
  best.scalar.multiply(b, pattern, K, x);
  t.true(factor.factorise(K));
  factor.solve([z], [b]);
  t.is(calls.length, 1);
  below(t, distance(x, z), 1e-8);
  t.false(factor.factorise(K.map((value) => -value)));
});
