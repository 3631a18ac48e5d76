import test from 'ava';
import fc from 'fast-check';
import { loadBackend } from '../../src/fem/backend.js';
import { withHysteresis } from '../../src/materials/hysteresis.js';
import { makeLaw, MU_0, permeability } from '../../src/materials/law.js';
import { tableLaw } from '../../src/materials/table-law.js';
import { loadKernels } from '../../src/native/addons.js';
import { below, near } from '../support/solve.js';

const processor = await loadKernels();
const backends = await Promise.all(
  ['reference', 'baseline', 'avx2', 'avx512']
    .filter((name) => name === 'reference' || processor[name])
    .map(loadBackend),
);
const CURVES = {
  linear: makeLaw(2000),
  saturating: makeLaw(3000, 1.7),
  tabulated: tableLaw([0, 30, 60, 120, 500, 5000, 1e5], [0, 0.08, 0.5, 1.1, 1.45, 1.7, 2.1]),
};
const FRICTION = [
  { weight: 0.2, pinning: 0 },
  { weight: 0.5, pinning: 40 },
  { weight: 0.3, pinning: 300 },
];
const DRAG = [
  { weight: 0.25, pinning: 0, mobility: [30, 0] },
  { weight: 0.25, pinning: 20, mobility: [0, 2] },
  { weight: 0.5, pinning: 70, mobility: [10, 0.1] },
];
const COUNT = 32;

function polarisation(law, strength) {
  const out = new Float64Array(2);
  permeability(law, Math.abs(strength), out);
  return (out[0] - MU_0) * strength;
}

/** One point among idle ones. */
function point({ scalar }, curve, parts, dim) {
  const law = withHysteresis(curve, parts);
  const [h, J, T, heat, memory] = [dim, dim, (dim * (dim + 1)) / 2, 2, dim * parts.length].map((rows) =>
    scalar.allocate(rows * COUNT),
  );
  const hints = new Float32Array(parts.length * COUNT);
  const own = (rows) => [...rows.filter((_, k) => k % COUNT === 5)];
  const respond = (field, dt, response) => {
    field.forEach((value, a) => (h[a * COUNT + 5] = value));
    scalar.respond(law, { dim, h, memory, hints, dt }, response);
    return { J: own(J), T: own(T), heat: own(heat), u: own(memory) };
  };
  return {
    trial: (field, dt = 1) => respond(field, dt, { J, T }),
    accept: (field, dt = 1) => respond(field, dt, { J, heat }),
  };
}

/** The heat of the second of two cycles. */
function energyOf(sample, fieldAt, steps) {
  let energy = 0;
  for (let n = 1; n <= 2 * steps; n++) {
    const { heat } = sample.accept(fieldAt((2 * Math.PI * n) / steps));
    if (n > steps) energy += heat[0] + heat[1];
  }
  return energy;
}

const minus = (a, b) => a.map((value, k) => value - b[k]);
const fields = (dim) =>
  fc.array(
    fc.tuple(
      fc.array(fc.integer({ min: -1000, max: 1000 }), { minLength: dim, maxLength: dim }),
      fc.integer({ min: -2, max: 2 }),
    ),
    { minLength: 2, maxLength: 6 },
  );

for (const backend of backends) {
  for (const [name, curve] of Object.entries(CURVES)) {
    const title = `${backend.name}, ${name}`;
    const sum = (of) => FRICTION.reduce((total, { weight, pinning }) => total + weight * pinning * of(pinning), 0);

    test(`${title}: the losses of alternating, biased and rotating fields have their closed forms`, (t) => {
      const [H, bias] = [500, 900];
      const J = (strength) => polarisation(curve, strength);
      const energy = (dim, fieldAt, steps) => energyOf(point(backend, curve, FRICTION, dim), fieldAt, steps);
      const along = (strength) => [0.6 * strength, 0, -0.8 * strength];
      near(
        t,
        energy(3, (phase) => along(H * Math.sin(phase)), 20),
        4 * sum((kappa) => J(H - kappa)),
        1e-8,
      );
      near(
        t,
        energy(1, (phase) => [bias + H * Math.sin(phase)], 20),
        2 * sum((kappa) => J(bias + H - kappa) - J(bias - H + kappa)),
        1e-8,
      );
      const rotating = 2 * Math.PI * sum((kappa) => J(Math.sqrt(H * H - kappa * kappa)));
      near(
        t,
        energy(2, (phase) => [H * Math.cos(phase), H * Math.sin(phase)], 1500),
        rotating,
        2e-3,
      );
    });

    test(`${title}: minor loops close, and leave the major one as it was`, (t) => {
      const [looped, plain] = [0, 1].map(() => point(backend, curve, FRICTION, 1));
      const visit = (sample, path) => path.map((H) => sample.accept([H]).J[0]);
      const J = visit(looped, [2000, -100, 650, 500, 650, -100, -2000]);
      near(t, J[4], J[2], 1e-8);
      near(t, J[5], J[1], 1e-8);
      near(t, J[6], visit(plain, [2000, -2000])[1], 1e-8);
    });

    test(`${title}: any path obeys the law's equations, and T is the derivative of J`, (t) => {
      for (const dim of [1, 2, 3]) {
        const property = fc.property(fields(dim), fc.constantFrom(...FRICTION, ...DRAG), (path, part) => {
          const { pinning: kappa, mobility } = part;
          const [sample, dt] = [point(backend, curve, [{ ...part, weight: 1 }], dim), 1e-4];
          let before = Array(dim).fill(0);
          for (const [n, [direction, decade]] of path.entries()) {
            const h = direction.map((value, a) => (value + 0.37 * (a + 1) + 0.11 * n) * 10 ** decade);
            const { T, J: tried } = sample.trial(h, dt);
            const step = 1e-5 * Math.hypot(...h);
            const slopes = h.map((_, c) => {
              const [above, beneath] = [step, -step].map((d) => sample.trial(h.with(c, h[c] + d), dt).J);
              return minus(above, beneath).map((change) => change / step / 2);
            });
            const scale = Math.max(...T.map(Math.abs), 1e-4 * curve.chi);
            for (let a = 0, k = 0; a < dim; a++)
              for (let c = 0; c <= a; c++, k++)
                for (const slope of [slopes[a][c], slopes[c][a]]) below(t, Math.abs(T[k] - slope) / scale, 5e-3, 'T');

            const { J, u, heat } = sample.accept(h, dt);
            const size = Math.hypot(...J, ...before) + 1e-9;
            below(t, Math.hypot(...minus(J, tried)) / size, 1e-8, 'a trial');
            const s = Math.hypot(...u);
            below(
              t,
              Math.hypot(
                ...minus(
                  J,
                  u.map((value) => (value * polarisation(curve, s)) / (s || 1)),
                ),
              ) / size,
              1e-7,
              'J(u)',
            );
            const [move, lag] = [minus(J, before), minus(h, u)];
            const [moved, distance] = [Math.hypot(...move), Math.hypot(...lag)];
            const x = Math.max(distance - kappa, 0);
            if (!mobility) below(t, x / (kappa + s), 1e-7, 'x');
            const flow = mobility ? dt * x * (mobility[0] + mobility[1] * x) : distance < 0.999999 * kappa ? 0 : moved;
            if (kappa > 0 || mobility)
              below(
                t,
                Math.hypot(
                  ...minus(
                    move,
                    lag.map((value) => (flow * value) / distance),
                  ),
                ) / size,
                1e-6,
                'the flow',
              );
            below(
              t,
              Math.abs(heat[0] + heat[1] - (distance * moved) / dt) / ((size * (distance + s)) / dt),
              1e-6,
              'the heat',
            );
            before = J;
          }
        });
        fc.assert(property, { seed: 12, numRuns: 25 });
      }
    });
  }

  test(`${backend.name}: β alone gives Bertotti's power of 1.5, and α a relaxation`, (t) => {
    const { chi } = CURVES.linear;
    const [H, steps] = [100, 2000];
    const cycle = (mobility, amplitude) =>
      energyOf(
        point(backend, CURVES.linear, [{ weight: 1, pinning: 0, mobility }], 1),
        (phase) => [amplitude * Math.sin(phase)],
        steps,
      );
    const omega = (2 * Math.PI) / steps;
    near(t, cycle([omega * chi, 0], H), (Math.PI * chi * H * H) / 2, 5e-3);
    // ∮ |cos|^1.5 = 3.4961, where the drag is far smaller than the field.
    const beta = 1e-3;
    near(t, cycle([0, beta], H), 3.4961 * (chi * H) ** 1.5 * Math.sqrt(omega / beta), 1e-2);
  });
}
