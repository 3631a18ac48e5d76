import { grid } from './grid.js';
import { meshEntry, peak, sine } from './solve.js';

const COPPER = { conductivity: 5.8e7 };
export const SIDES = [
  [0, 0],
  [0, 1],
  [1, 0],
  [1, 1],
];

/** A 2D device drawn in letters, each a square of 100 µm cut into `fine`² cubes. A space is a hole. */
export function drawing(rows, wall = SIDES, fine = 2) {
  return grid({
    counts: [rows[0].length * fine, rows.length * fine],
    region: ([i, j]) => rows[Math.floor(j / fine)][Math.floor(i / fine)].replace('.', 'air').trim(),
    place: (index) => index.map((k) => (100 * k) / fine),
    boundaries: { wall },
  });
}

export function device(mesh, materials, coils, time = {}) {
  const groups = new Set(mesh.elements.map(({ group }) => group));
  const named = [...groups].filter((group) => group !== 'wall').sort();
  return {
    mesh: meshEntry(mesh),
    regions: Object.fromEntries(
      named.map((group) => [group, group in materials || group === 'air' ? group : 'copper']),
    ),
    boundaries: { normal_field: groups.has('wall') ? ['wall'] : [] },
    materials: { copper: COPPER, ...materials },
    coils,
    time: { frequency: 1e5, steps_per_period: 16, periods: 1, ...time },
  };
}

export const winding = (go, back, current = sine(1000)) => ({ go: [...go], return: [...back], current });

/** A 3D device of 100 µm cubes. */
export const solid = (counts, region, wall = []) =>
  grid({ counts, region, place: (index) => index.map((k) => 100 * k), boundaries: { wall } });

/** The largest gap between Σ U·I and the sum of the regions' powers, over the peak of a coil's power. */
export function imbalance(globals) {
  const named = (ending) => Object.keys(globals).filter((column) => column.endsWith(ending));
  const supplied = named('.current_A').map((I) =>
    globals[I].map((value, n) => value * globals[I.replace('current_A', 'voltage_V')][n]),
  );
  const sum = (series, n) => series.reduce((total, values) => total + values[n], 0);
  const totals = named('.total_W').map((column) => globals[column]);
  return peak(globals.time_s.map((_, n) => sum(supplied, n) - sum(totals, n))) / peak(supplied.flat());
}
