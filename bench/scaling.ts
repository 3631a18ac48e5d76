// Runs the campaigns of configs/, shortened, under whichever SLURM is at hand, and writes results/scaling.md.
//   npm run bench:scaling                 all three
//   npm run bench:scaling -- strong       only this one
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { readToml } from '../src/case/files.js';
import { collectCampaign, submitCampaign } from '../src/index.js';
import { config, markdownTable, number, scratch } from './measure.js';
import { resultFile, writeSections, type Sections } from './page.js';

const percent = (share = NaN): string => `${Math.round(100 * share)} %`;

async function study(name: string, steps: number, changes = {}): Promise<string> {
  const campaign = readToml(config(`campaign-${name}.toml`));
  const [file, out] = [join(scratch(), `${name}.toml`), scratch()];
  writeFileSync(
    file,
    stringify({ ...campaign, case: config(String(campaign.case)), site: 'local', repeats: 1, ...changes }),
  );
  await submitCampaign(file, { out, set: { 'time.periods': steps / 160 }, wait: true, onNotice: console.error });
  const { rows, verdict } = await collectCampaign(out);
  for (const type of ['csv', 'svg']) copyFileSync(join(out, `scaling.${type}`), resultFile(`scaling-${name}.${type}`));

  const header = [
    'Ranks',
    'Cells',
    'Wall (s)',
    'Oversubscribed',
    'Projection (s)',
    'Projected efficiency',
    'Of it on rank 0',
    'Imbalance',
  ];
  const table = rows.map(
    ({ ranks, cells, wall_s = NaN, oversubscribed, projected_s = NaN, projected_serial_s = NaN, ...row }) => [
      ...[String(ranks), String(cells), number(wall_s), oversubscribed ? 'yes' : 'no', number(projected_s)],
      ...[
        `**${percent(row.projected_efficiency)}**`,
        percent(projected_serial_s / projected_s),
        percent(row.imbalance),
      ],
    ],
  );
  return `\`configs/campaign-${name}.toml\`, for its first ${steps} steps and one repeat. ${verdict}
All columns are in [\`scaling-${name}.csv\`](scaling-${name}.csv).

${markdownTable(header, table)}

![Time, speed-up, efficiency, imbalance and the split of time](scaling-${name}.svg)`;
}

const SECTIONS: Sections = {
  strong: ['Strong scaling, 384 cells', () => study('strong', 8)],
  'strong-3072': ['Strong scaling, 3,072 cells', () => study('strong-3072', 5, { ranks: [4, 64] })],
  weak: ['Weak scaling', () => study('weak', 4)],
};

await writeSections(
  'scaling.md',
  'npm run bench:scaling',
  `# Scaling

These studies run the paper's 3D nonlinear case without reduced cells, under SLURM with \`srun\` and Open MPI. A machine without SLURM can start a
private one with \`scripts/local-slurm\`.

An oversubscribed run has more ranks than cores, so its wall time says nothing of a cluster. The tables therefore also give a **projection** of the
time that the steps would take if every rank had its own core. It is computed from each rank's CPU time in each exchange, and leaves out the set-up, the first step,
the network, and contention for memory. [The cluster reference](../docs/cluster.md#a-scaling-study) defines the columns.`,
  SECTIONS,
);
