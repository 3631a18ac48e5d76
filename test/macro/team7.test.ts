import { below, inPackage, solve } from '../support/solve.js';
import { againstMeasurements } from '../support/team7.js';
import { needs } from '../support/tools.js';

needs(['gmsh'])('TEAM Workshop problem 7 is within 5 % of its measurements, even on a coarse mesh', async (t) => {
  for (const frequency of [50, 200]) {
    const set = {
      'mesh.parameters.coarsen': 1.5,
      'time.frequency': frequency,
      'time.steps_per_period': 24,
      'time.until_periodic': 0.03,
    };
    const { out } = await solve(inPackage('configs', 'team7.toml'), set);
    for (const { line, errors } of againstMeasurements(out, frequency))
      below(t, Math.max(...errors), 0.05, `${line} at ${frequency} Hz`);
  }
});
