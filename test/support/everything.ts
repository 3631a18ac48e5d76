import { device, drawing } from './devices.js';
import { inPackage } from './solve.js';

/** A small transformer that uses every drive and law at once: PWM voltage, a load, BDF2, a table, laminations and probes. */
export function everything() {
  const wires = { kind: 'stranded', turns: 10, resistance: 2 };
  const materials = {
    steel: { conductivity: 2e6, law: 'table', file: inPackage('configs', 'steel.csv') },
    p: {
      law: 'cell',
      mesh: { shape: 'lamination', normal: 'z', size: 10, unit: 'um', fill: 0.95, refine: 0.5 },
      regions: { grain: 'steel', insulator: 'air' },
    },
  };
  const coils = {
    one: {
      ...wires,
      go: 'b',
      return: 'a',
      voltage: { waveform: 'pwm', amplitude: 900, duty: 0.43, phase_deg: 60 },
      series_resistance: 50,
    },
    two: { go: 'd', return: 'c', load: 100 },
  };
  const mesh = drawing(['..........', '.pppppppp.', '.pacppdbp.', '.pppppppp.', '..........'], undefined, 1);
  return { ...device(mesh, materials, coils, { integrator: 'bdf2' }), output: { probes: { leg: [480, 230] } } };
}
