import { appendFileSync, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import { csvRow } from './csv.js';
import type { RunRecord } from './record.js';

const [GLOBALS, CONVERGENCE, RECORD] = ['globals.csv', 'convergence.csv', 'run.json'];

interface StepRows {
  readonly step: number;
  readonly time: number;
  readonly values: readonly number[];
  readonly history: readonly { readonly residual: number; readonly relaxation: number }[];
}

export function assertNoResults(folder: string): void {
  const found = [GLOBALS, CONVERGENCE, RECORD].find((name) => existsSync(join(folder, name)));
  if (found) {
    throw new InputError(
      `${folder} already holds results (${found}). Choose another --out, or overwrite them with --force.`,
    );
  }
}

/** The files of a run. Each step's rows are written as soon as it is accepted. */
export class ResultFolder {
  /** With `force`, replaces the files of an earlier run, and leaves any others. */
  constructor(
    readonly path: string,
    columns: readonly string[],
    force: boolean,
  ) {
    try {
      mkdirSync(path, { recursive: true });
      for (const name of force ? [RECORD, GLOBALS, CONVERGENCE] : []) rmSync(join(path, name), { force: true });
      const atRest = [0, ...columns.map(() => 0)];
      writeFileSync(join(path, GLOBALS), csvRow(['time_s', ...columns]) + csvRow(atRest), { flag: 'wx' });
      writeFileSync(join(path, CONVERGENCE), csvRow(['step', 'time_s', 'iteration', 'residual', 'relaxation']));
    } catch (error) {
      throw new InputError(`cannot write results to ${path}: ${messageOf(error)}. Choose another --out.`);
    }
  }

  addStep({ step, time, values, history }: StepRows): void {
    const rows = history.map(({ residual, relaxation }, k) =>
      csvRow([step, time, k, residual, k + 1 < history.length ? relaxation : '']),
    );
    appendFileSync(join(this.path, CONVERGENCE), rows.join(''));
    appendFileSync(join(this.path, GLOBALS), csvRow([time, ...values]));
  }

  /** A reader sees the old record or the new, never a part of one. */
  writeRecord(record: RunRecord): void {
    const file = join(this.path, RECORD);
    writeFileSync(`${file}.partial`, `${JSON.stringify(record, undefined, 2)}\n`);
    renameSync(`${file}.partial`, file);
  }
}
