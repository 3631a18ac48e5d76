import test from 'ava';
import { check } from '../../src/index.js';
import { inPackage, MU_0, near } from '../support/solve.js';

const CASE = inPackage('configs', 'quick-start.toml');

test("check gives the paper's dimensional analysis", async (t) => {
  const { composites, cores, conductors, size_m, wavelength_m, warnings, memory_bytes } = await check(CASE);
  const { period_m, fill, conductors: inCell } = composites.composite;
  const omega = 2 * Math.PI * 1e5;
  near(t, size_m[0], 5e-3, 1e-12);
  near(t, period_m[1], 1e-4, 1e-12);
  near(t, fill, Math.PI * 0.4 ** 2, 2e-3);
  near(t, inCell.grain.thickness_m, 80e-6, 2e-3);
  near(t, inCell.grain.skin_depth_m, Math.sqrt(2 / (omega * 1e7 * 1000 * MU_0)), 1e-12);
  near(t, inCell.grain.element_m, 3.36e-6 * Math.sin(Math.PI / 3), 0.15);
  near(t, inCell.grain.displacement_over_conduction, (8.854e-12 * omega) / 1e7, 1e-4);
  near(t, conductors.left.skin_depth_m, 209e-6, 1e-3);
  near(t, cores.core.cell_over_thickness, 1 / 8, 1e-12);
  t.true(wavelength_m > 500 && wavelength_m < 2998 && memory_bytes.rank_0 > 1e8);
  t.deepEqual(warnings, []);
});

for (const [set, warning] of [
  [
    { 'materials.composite.mesh.unit': 'mm' },
    /one cell of "composite" is larger than the region "core". Check the unit/,
  ],
  [{ 'mesh.depth': 10 }, /mesh.depth is in metres/],
  [{ 'materials.iron.conductivity': 0 }, /nothing conducts in the cell/],
  [{ 'mesh.unit': 'm' }, /is 5 km across, which is unlikely. Check mesh.unit/],
  [{ 'time.frequency': 1e8 }, /mesh of "grain" in the cell of "composite" does not resolve the skin depth/],
  [{ 'time.frequency': 1e10 }, /Waves, which it leaves out, may matter/],
  [{ 'materials.iron.conductivity': 1e-4 }, /displacement currents.* matter in "grain"/],
  [{ 'materials.iron.saturation': 1500 }, /saturates at 1500 T.* mT or G/],
  [
    { 'materials.composite.mesh': { shape: 'disc', size: 0.3, unit: 'mm', fill: 0.5 } },
    /"core" is only 2.1 cells thick/,
  ],
]) {
  test(`warns of ${JSON.stringify(set)}`, async (t) => {
    const notices = [];
    const { warnings } = await check(CASE, { set, onNotice: (text) => notices.push(text) });
    t.regex(warnings.join('\n'), warning);
    t.deepEqual(
      notices,
      warnings.map((text) => `Warning: ${text}`),
    );
  });
}
