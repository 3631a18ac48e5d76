import { device, drawing } from './devices.js';
import { roundCell } from './grid.js';
import { composite, IRON, sine } from './solve.js';

export const PARTS = [
  { weight: 0.15, pinning: 0 },
  { weight: 0.45, pinning: 150 },
  { weight: 0.25, pinning: 600, mobility: [2000, 0] },
  { weight: 0.15, pinning: 40, mobility: [100, 3] },
];
export const LOSSY = { ...IRON, hysteresis: PARTS, density: 7800 };

/** A powder p, a conductor q and a ferrite f, all with hysteresis, between the sides of a coil. */
export const lossyDevice = (drive = { current: sine(30) }, time = {}) =>
  device(
    drawing(['.........', '.a.pqf.b.', '.........']),
    { iron: LOSSY, q: LOSSY, f: { ...LOSSY, conductivity: 0 }, p: composite(roundCell(2, 2, 40)) },
    { w: { kind: 'stranded', turns: 10, go: 'b', return: 'a', resistance: 5, ...drive } },
    time,
  );

const SHEET = { shape: 'lamination', normal: 'z', size: 0.2, unit: 'mm', fill: 0.95 };
export const FRICTION = [
  { weight: 0.3, pinning: 0 },
  { weight: 0.7, pinning: 50 },
];
export const STEEL = { conductivity: 2e6, density: 7600, relative_permeability: 2000, hysteresis: FRICTION };

/** A case that drives a plain steel, or a stack of its sheets. */
export const sample = (material, drive, time = {}, steel = STEEL) => ({
  cell: { material, ...drive },
  materials: { steel, stack: { law: 'cell', mesh: SHEET, regions: { grain: 'steel', insulator: 'air' } } },
  time: { frequency: 50, steps_per_period: 40, periods: 2, integrator: 'bdf2', ...time },
});
