import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { z } from 'zod';
import { readToml } from '../src/case/files.js';
import { pathFrom } from '../src/case/context.js';
import { table, validate } from '../src/case/validation.js';
import { InputError } from '../src/errors.js';
import { packageRoot } from '../src/paths.js';

// slurm/sites/generic.toml explains these keys.

const SITES = join(packageRoot, 'slurm', 'sites');

/** sbatch reads its directives itself, without a shell's quoting. */
const name = z.string().regex(/^[\w.,:+@=/-]+$/, 'must be one word');
const sbatchOptions = z.array(z.string().regex(/^-[^\n\r]+$/, 'must be an option of sbatch, on one line'));
export const timeLimit = z.string().regex(/^(\d+-)?\d+:\d\d:\d\d$/, 'must be like "2-00:00:00" or "0:30:00"');

const schema = table({
  version: z.literal(1),
  partition: name.optional(),
  account: name.optional(),
  time: timeLimit.default('1-00:00:00'),
  signal_lead: z.int().min(1).max(65535).default(300),
  max_requeues: z.int().min(0).default(50),
  modules: z.array(z.string()).default([]),
  setup: z.array(z.string()).default([]),
  launcher: z.array(z.string()).min(1).optional(),
  mpicc: z.string().optional(),
  cpus_per_node: z.int().min(1).optional(),
  memory_per_cpu: z.int().min(1).optional(),
  options: sbatchOptions.default([]),
  campaign_options: sbatchOptions.default(['--exclusive']),
});

export type Site = z.output<typeof schema> & { readonly file: string };

/** A profile that ships with mesoflux, by name; or a file, relative to `referrer` if that names it. */
export function loadSite(site: string, referrer?: string): Site {
  const shipped = readdirSync(SITES).map((file) => parse(file).name);
  if (!shipped.includes(site) && !/[./]/.test(site)) {
    throw new InputError(
      `there is no site "${site}". Name one of ${shipped.join(', ')}, or the path of a profile such as ${join(SITES, 'generic.toml')}.`,
    );
  }
  const file = shipped.includes(site)
    ? join(SITES, `${site}.toml`)
    : referrer
      ? pathFrom({ file: referrer }, site)
      : site;
  return { ...validate(schema, readToml(file, referrer && `${referrer}: site`), file), file };
}
