// Holds mesoflux against resolved models and measurements, and rewrites the sections of results/validation.md that it ran.
//   npm run validate              all of them
//   npm run validate -- team7     only this one
import { writeSections } from '../page.js';
import { examples } from './examples.js';
import { materials } from './materials.js';
import { coreEdge, paperTests } from './paper.js';
import { staticCells } from './static-cells.js';
import { team32 } from './team32.js';
import { team7 } from './team7.js';

await writeSections(
  'validation.md',
  'npm run validate',
  `# Validation

\`npm run validate\` writes this page. An error is the paper's: the largest difference over time, divided by the reference's peak.
The paper is that of Niyonzima, Meunier, Marteau, Sabariego, Chadebec, Galopin and Geuzaine (2024).`,
  {
    paper: ["The paper's four tests", paperTests],
    edge: ["The core's edge", coreEdge],
    static: ['When static cells suffice', staticCells],
    team7: ['TEAM Workshop problem 7', team7],
    materials: ['The losses of real materials', materials],
    team32: ['TEAM Workshop problem 32', team32],
    examples: ['The worked examples', examples],
  },
  ['C kernels', 'Gmsh'],
);
