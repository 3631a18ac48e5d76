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
