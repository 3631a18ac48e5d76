// Measures speed, and rewrites the sections of results/speed.md that it ran.
//   npm run bench                     all of them
//   npm run bench -- ratios kernels   only these
import { hysteresis } from './hysteresis.js';
import { kernels } from './kernels.js';
import { laws } from './laws.js';
import { writeSections, type Sections } from './page.js';
import { ratios, schemes, shortRun, threads } from './ratios.js';
import { grains, largeResolved, resolvedAgainstPeer } from './resolved.js';
import { scale } from './scale.js';

const SECTIONS: Sections = {
  ratios: ['Against GetDP', ratios],
  short: ['The limit of a short run', shortRun],
  schemes: ["The paper's scheme against the default", schemes],
  threads: ['Threads', threads],
  kernels: ['Kernels', kernels],
  laws: ['Tabulated against analytic laws', laws],
  scale: ['More cells and more steps', scale],
  grains: ['Multiscale against resolved', grains],
  resolved: ['Resolved models against GetDP', resolvedAgainstPeer],
  large: ['A large resolved model', largeResolved],
  hysteresis: ['Hysteresis', hysteresis],
};

await writeSections(
  'speed.md',
  'npm run bench',
  '# Speed\n\n`npm run bench` writes this page. mesoflux is compared with GetDP 3.2 and MUMPS, the solver that the paper used, on one BLAS thread.\n"Full order" means that every cell is solved on its own mesh. "Reduced" means [reduced cells](../docs/method.md#reduced-nonlinear-cells).',
  SECTIONS,
);
