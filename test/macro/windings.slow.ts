import { needs } from '../support/tools.js';
import { below, MU_0, near, solve } from '../support/solve.js';
import { loaded, measured, windingCase, WINDINGS } from '../support/windings.js';

const test = needs(['gmsh']);

for (const [name, winding] of Object.entries(WINDINGS)) {
  test(`${name} has the resistance, the density and the path of its wires`, async (t) => {
    const device = await loaded(windingCase(winding));
    const { path, uneven, astray } = measured(device, winding);
    near(t, path, winding.path, 0.03);
    below(t, uneven, 0.07, 'the error of |j|');
    // Most of this is the mesh's own noise, in the elements at sharp corners.
    below(t, astray, 0.15, 'the share of j across the wires');
    t.deepEqual(device.warnings, []);
  });
}

test('a toroid has its inductance for rough directions on every face', async (t) => {
  const toroid = windingCase({ ...WINDINGS['a toroid of square section'], size: 2.5 });
  for (const [through, direction] of [
    [
      [12.02, 12.02, 0],
      [-0.6, 0.6, 1],
    ],
    [
      [12.02, 12.02, 0],
      [0.5, 0.5, 1],
    ],
    [
      [13, 0, 5],
      [-1, 0, 0],
    ],
    [
      [0, -9, 1],
      [0.3, 1.6, -1],
    ],
  ]) {
    const { globals } = await solve(toroid, {
      'coils.w.through': through,
      'coils.w.direction': direction,
      'coils.w.resistance': 0,
      'coils.w.current': { waveform: 'triangle', amplitude: 1 },
    });
    // ∫ H² inside, and in the winding, where H falls to zero in a straight line. The current rises by 4 A/s.
    const walls = (8 + 1) * (2 / 16.5 + 2 / 9.5) + 2 * 2 * Math.log(16.5 / 9.5);
    const L = (MU_0 * 1e-3 * (8 * Math.log(1.6) + walls / 3)) / (2 * Math.PI);
    near(t, globals['w.voltage_V'][2] / 4, L, 0.06);
  }
});
