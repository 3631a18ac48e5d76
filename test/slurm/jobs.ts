import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'smol-toml';
import { referenceCase, scratch, writeScratch } from '../support/solve.js';

export const CASE = referenceCase('hmm-3d-nonlinear');
export const AWKWARD = `it's a "$(touch oops)" \`x\` 100%j; $HOME`;

export const jobOf = (out) => JSON.parse(readFileSync(join(out, 'job.json'), 'utf8')).job;
export const logOf = (out) => readFileSync(join(out, 'slurm.log'), 'utf8');
export const profile = (keys) => writeScratch('site.toml', stringify({ version: 1, ...keys }));

/** The words that submit two steps of the case. */
export const submitting = (site, ranks, out, ...flags) => [
  ...['submit', CASE, '--site', site, '--ranks', String(ranks), '--out', out],
  ...['--set', 'time.periods=0.025', ...flags],
];

/** A PATH with shell scripts before the programs of their names, each of which finds the real one in $real. */
export function wrapping(scripts) {
  const folder = scratch();
  for (const [name, body] of Object.entries(scripts))
    writeFileSync(join(folder, name), `#!/bin/bash\nPATH=\${PATH#*:} real=${name}\n${body}\n`, { mode: 0o755 });
  return `${folder}:${process.env.PATH}`;
}
