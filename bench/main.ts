// Measures speed, and rewrites the sections of results/speed.md that it ran.
//   npm run bench                     all of them
//   npm run bench -- ratios kernels   only these
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { doctor } from '../src/index.js';
import { packageRoot } from '../src/paths.js';
import { kernels } from './kernels.js';
import { ratios, schemes, threads } from './ratios.js';
import { grains, largeResolved, resolvedAgainstPeer } from './resolved.js';
import { scale } from './scale.js';

const SECTIONS: Record<string, [title: string, measure: () => string | Promise<string>]> = {
  ratios: ['Against GetDP', ratios],
  schemes: ["The paper's scheme against the default", schemes],
  threads: ['Threads', threads],
  kernels: ['Kernels', kernels],
  scale: ['More cells and more steps', scale],
  grains: ['Multiscale against resolved', grains],
  resolved: ['Resolved models against GetDP', resolvedAgainstPeer],
  large: ['A large resolved model', largeResolved],
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const findings = await doctor();
const missing = findings.filter(({ name, found }) => !found && ['C kernels', 'Gmsh', 'GetDP'].includes(name));
if (missing.length > 0 || !wanted.every((name) => name in SECTIONS)) {
  console.error(
    `The sections are: ${Object.keys(SECTIONS).join(', ')}. They need the packages of scripts/install-optional.sh --tests.`,
  );
  process.exit(2);
}

const file = join(packageRoot, 'results', 'speed.md');
const found = (name: string): string =>
  findings.find((finding) => finding.name === name && finding.found)?.detail ?? '';
const machine = `${availableParallelism()} cores of an ${cpus()[0].model.trim()}, Node ${process.versions.node}, GetDP ${found('GetDP')}, ${found('CHOLMOD') ? 'with' : 'no'} CHOLMOD`;
for (const name of wanted) {
  const [title, measure] = SECTIONS[name];
  const text = `${title}\n\n${await measure()}\n\n\`npm run bench -- ${name}\`, on ${machine}.\n`;
  const earlier = existsSync(file) ? readFileSync(file, 'utf8').split(/^## /m) : [];
  const sections = Object.values(SECTIONS).flatMap(([each]) =>
    each === title ? text : (earlier.find((old) => old.startsWith(`${each}\n`)) ?? []),
  );
  const page = ['# Speed\n\n`npm run bench` writes this page.\n', ...sections].join('\n## ');
  writeFileSync(file, await format(page, { ...(await resolveConfig(file)), filepath: file }));
  console.log(text);
}
