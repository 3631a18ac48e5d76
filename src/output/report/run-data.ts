import { basename, join, resolve } from 'node:path';
import { InputError } from '../../errors.js';
import { peakOf } from '../figures.js';
import { readGlobals, regionsOf } from '../comparison.js';
import { readMaps, type Maps } from '../maps.js';
import type { RunRecord } from '../record.js';
import { CONVERGENCE, MAPS, readRecord, RECORD } from '../result-folder.js';
import { readColumns, type Columns } from '../table-reader.js';

/** All that a report knows of a run. */
export interface Run extends Maps {
  readonly name: string;
  readonly record: RunRecord;
  readonly globals: Columns;
  readonly convergence: Columns;
  /** The regions that the plots are about: all but the coils, if any of them has losses, and without plain air. */
  readonly core: readonly string[];
  readonly coils: readonly string[];
}

/** What the report reads of the case in run.json. */
interface Entry {
  readonly regions?: Record<string, string>;
  readonly coils?: Record<string, Partial<Record<'go' | 'return' | 'region', string[]>>>;
}

function coreOf(globals: Columns, { regions = {}, coils = {} }: Entry): string[] {
  const wound = Object.values(coils).flatMap(({ go = [], return: back = [], region = [] }) => [
    ...go,
    ...back,
    ...region,
  ]);
  const solid = regionsOf(globals).filter(
    (name) => regions[name] !== 'air' || peakOf(globals.get(`${name}.joule_W`) ?? []) > 0,
  );
  const core = solid.filter((name) => !wound.includes(name));
  return core.length > 0 ? core : solid;
}

/** Names each run by its folder, or by its whole path where two folders have one name. */
export function readRuns(folders: readonly string[]): Run[] {
  const names = folders.map((folder) => basename(resolve(folder)));
  return folders.map((folder, k) => {
    const globals = readGlobals(folder);
    const record = readRecord(folder);
    if (!record)
      throw new InputError(
        `${join(folder, RECORD)} is missing or damaged. Run the case again, with --resume to keep its steps.`,
      );
    return {
      name: names.filter((name) => name === names[k]).length > 1 ? folder : names[k],
      record,
      globals,
      convergence: readColumns(join(folder, CONVERGENCE), ['step', 'time_s', 'iteration', 'residual']),
      ...readMaps(join(folder, MAPS)),
      core: coreOf(globals, record.case as Entry),
      coils: [...globals.keys()].flatMap((name) => /^(.*)\.current_A$/s.exec(name)?.[1] ?? []),
    };
  });
}
