import { existsSync, readFileSync } from 'node:fs';
import { join, parse, resolve } from 'node:path';
import { z } from 'zod';
import { readToml } from '../src/case/files.js';
import type { Overrides } from '../src/case/overrides.js';
import { pathFrom } from '../src/case/context.js';
import { table, validate } from '../src/case/validation.js';
import { InputError } from '../src/errors.js';
import { timeLimit } from './site.js';

const keys = z.record(z.string(), z.unknown());
const schema = table({
  version: z.literal(1),
  kind: z.enum(['strong', 'weak']),
  case: z.string(),
  site: z.string(),
  ranks: z.array(z.int().min(2)).min(1),
  repeats: z.int().min(1).max(100).default(1),
  time: timeLimit.optional(),
  set: keys.default({}),
  set_by_ranks: z.record(z.string(), keys).default({}),
});

/** The content of campaign.json: the runs of a study. */
export interface Plan {
  readonly version: 1;
  readonly name: string;
  readonly kind: 'strong' | 'weak';
  readonly case: string;
  readonly runs: readonly { readonly ranks: number; readonly folder: string; readonly set: Overrides }[];
}

export const PLAN_FILE = 'campaign.json';

/** TOML reads an unquoted dotted key as nested tables. It must still replace just that one key of the case. */
function dotted(values: Overrides, prefix = ''): [string, unknown][] {
  return Object.entries(values).flatMap(([key, value]) => {
    const isTable = typeof value === 'object' && value !== null && !Array.isArray(value) && !key.includes('.');
    return isTable ? dotted(value as Overrides, `${prefix}${key}.`) : [[prefix + key, value]];
  });
}

/** `set` adds to the file's own. */
export function readCampaign(file: string, set: Overrides): { plan: Plan; site: string; time?: string } {
  const entry = validate(schema, readToml(file), file);
  const ranks = [...new Set(entry.ranks)].sort((a, b) => a - b);
  const stray = Object.keys(entry.set_by_ranks).find((count) => !ranks.map(String).includes(count));
  if (stray !== undefined) throw new InputError(`${file}: set_by_ranks.${stray}: ${stray} is not among the ranks.`);
  const byRanks: Partial<Record<number, Overrides>> = entry.set_by_ranks;
  const runs = ranks.flatMap((count) =>
    Array.from({ length: entry.repeats }, (_, repeat) => ({
      ranks: count,
      folder: `ranks-${count}-repeat-${repeat + 1}`,
      set: {
        ...Object.fromEntries([entry.set, byRanks[count] ?? {}].flatMap((values) => dotted(values))),
        ...set,
      },
    })),
  );
  const plan: Plan = {
    version: 1,
    name: parse(file).name,
    kind: entry.kind,
    case: resolve(pathFrom({ file }, entry.case)),
    runs,
  };
  return { plan, site: entry.site, time: entry.time };
}

export function storedPlan(folder: string): Plan | undefined {
  const file = join(folder, PLAN_FILE);
  return existsSync(file) ? (JSON.parse(readFileSync(file, 'utf8')) as Plan) : undefined;
}

export function planIn(folder: string): Plan {
  const plan = storedPlan(folder);
  if (plan) return plan;
  throw new InputError(`${folder} has no ${PLAN_FILE}. Give the --out folder of "campaign submit".`);
}
