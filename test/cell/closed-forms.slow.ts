import test from 'ava';
import { dilute, scaled } from '../support/closed-forms.js';
import { roundCell } from '../support/grid.js';
import { below, cellCase, MU_0, near, solve } from '../support/solve.js';

/** Removes the h² error from values on meshes of size 2h and h. */
const extrapolate = (coarse, fine) => (4 * fine - coarse) / 3;

async function staticPermeability(n, fill, contrast) {
  const mesh = roundCell(2, n, 100 * Math.sqrt(fill / Math.PI));
  const field = { waveform: 'sine', amplitude: [0, 0], offset: [1, 0] };
  const { globals } = await solve(cellCase(mesh, { relative_permeability: contrast }, field, { periods: 1 / 16 }));
  return globals.Bx_T[1] / MU_0;
}

// Perrins, McKenzie and McPhedran (1979). A contrast of 1e7 stands for infinity.
for (const [contrast, values] of [
  [10, [1.1782, 1.652, 2.4155, 4.0617]],
  [1e7, [1.2222, 1.8602, 3.0802, 7.4327]],
]) {
  test(`a square array of discs at contrast ${contrast}`, async (t) => {
    for (const [k, fill] of [0.1, 0.3, 0.5, 0.7].entries()) {
      near(
        t,
        extrapolate(await staticPermeability(12, fill, contrast), await staticPermeability(24, fill, contrast)),
        values[k],
        2e-4,
      );
    }
  });
}

test('B converges at second order in the mesh size', async (t) => {
  const errors = [];
  for (const n of [3, 6, 12]) errors.push(Math.abs((await staticPermeability(n, 0.5, 10)) / 2.4155 - 1));
  near(t, Math.log2(errors[0] / errors[1]), 2, 0.1);
  near(t, Math.log2(errors[1] / errors[2]), 2, 0.1);
  below(t, errors[2], 1e-3);
});

/** μr − 1 from the last period of a run. */
async function susceptibility(dim, n, mur, frequency, steps) {
  const field = { waveform: 'sine', amplitude: [1, 0, 0] };
  const iron = { conductivity: 1e7, relative_permeability: mur };
  const { globals } = await solve(
    cellCase(roundCell(dim, n, 20), iron, field, { frequency, steps_per_period: steps, periods: 6 }),
  );
  const phasor = (wave) =>
    globals.Bx_T.slice(-steps).reduce((sum, B, k) => sum + (2 * B * wave((2 * Math.PI * (k + 1)) / steps)) / steps, 0);
  return [phasor(Math.sin) / MU_0 - 1, phasor(Math.cos) / MU_0];
}

const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) / Math.hypot(...b);

for (const [dim, n, mur, frequency, tolerance] of [
  [2, 8, 1, 3e8, 1e-3],
  [2, 8, 10, 1e8, 1e-3],
  [3, 3, 1, 2e8, 0.02],
]) {
  test(`dilute ${dim === 2 ? 'discs' : 'balls'} of μr = ${mur} follow Clausius–Mossotti under skin effect`, async (t) => {
    // Backward Euler answers a sine as the continuous problem does at s = (1 − exp(−iωΔt)) / Δt.
    const angle = (2 * Math.PI) / 32;
    const s = scaled(32 * frequency, [1 - Math.cos(angle), Math.sin(angle)]);
    const [coarse, fine] = [
      await susceptibility(dim, n, mur, frequency, 32),
      await susceptibility(dim, 2 * n, mur, frequency, 32),
    ];
    const limit = [0, 1].map((k) => extrapolate(coarse[k], fine[k]));
    below(t, distance(limit, dilute(dim, 20e-6, mur, 1e7, s)), tolerance);
  });
}

test('B converges at first order in the time step', async (t) => {
  const exact = dilute(2, 20e-6, 1, 1e7, [0, 2 * Math.PI * 3e8]);
  const errors = [];
  for (const steps of [32, 64, 128]) errors.push(distance(await susceptibility(2, 32, 1, 3e8, steps), exact));
  near(t, Math.log2(errors[0] / errors[1]), 1, 0.05);
  near(t, Math.log2(errors[1] / errors[2]), 1, 0.05);
  below(t, errors[2], 0.02);
});

for (const [dim, n, divisor, tolerance] of [
  [2, 8, 4, 1e-4],
  [3, 3, 10, 5e-3],
]) {
  test(`a ${dim}D grain loses σ r² (∂t b)² / ${divisor} at 0.01 Hz`, async (t) => {
    const loss = async (size) => {
      const field = { waveform: 'sine', amplitude: [0, 1e5, 0] };
      const { globals } = await solve(
        cellCase(roundCell(dim, size, 40), { conductivity: 1e7 }, field, { frequency: 0.01 }),
      );
      return (
        globals.joule_W_per_m3[2] / ((MU_0 * (globals.Hy_A_per_m[2] - globals.Hy_A_per_m[1])) / globals.time_s[1]) ** 2
      );
    };
    const fill = (dim === 2 ? Math.PI : (4 * Math.PI) / 3) * 0.4 ** dim;
    near(t, extrapolate(await loss(n), await loss(2 * n)), (fill * 1e7 * 40e-6 ** 2) / divisor, tolerance);
  });
}
