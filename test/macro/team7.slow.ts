import { below, inPackage, solve } from '../support/solve.js';
import { againstMeasurements } from '../support/team7.js';
import { needs } from '../support/tools.js';

needs(['gmsh'])(
  'TEAM Workshop problem 7 is within 5 % of its measurements at 200 Hz, the harder frequency',
  async (t) => {
    const set = { 'time.frequency': 200, 'time.steps_per_period': 32, 'time.periods': 4 };
    const { out } = await solve(inPackage('configs', 'team7.toml'), set);
    for (const { line, errors } of againstMeasurements(out, 200)) below(t, Math.max(...errors), 0.05, line);
  },
);
