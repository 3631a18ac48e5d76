import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '../errors.js';
import { DamagedArchive } from './archive.js';
import { Checkpoints } from './checkpoints.js';
import { csvRow } from './csv.js';
import { replaceFile, toJson } from './disk.js';
import { FieldFiles } from './field-files.js';
import { GrowingTable, type Mark } from './growing-table.js';
import { lockFolder } from './lock.js';
import type { RunRecord } from './record.js';

export const [GLOBALS, CONVERGENCE, RECORD, CHECKPOINT] = ['globals.csv', 'convergence.csv', 'run.json', 'checkpoint'];
export const [MAPS, REPORT] = ['maps.json', 'report.html'];

interface StepRows {
  readonly step: number;
  readonly time: number;
  readonly values: readonly number[];
  /** Newton's iterates, for each part of a step that was halved. */
  readonly parts: readonly (readonly { readonly residual: number; readonly relaxation: number }[])[];
}

/** A checkpoint: the solver's state after a step, and the rows that lead up to it. */
export interface Checkpoint<State> {
  readonly step: number;
  readonly marks: readonly Mark[];
  readonly state: State;
}

function hasMarks<State>(
  checkpoint: Partial<Checkpoint<State>> | undefined,
  step: number,
): checkpoint is Checkpoint<State> {
  const marks: unknown = checkpoint?.marks;
  const sound =
    Array.isArray(marks) && marks.length === 2 && marks.every((mark?: Partial<Mark>) => Number.isInteger(mark?.bytes));
  return sound && checkpoint?.step === step && Boolean(checkpoint.state);
}

export function holdsResults(folder: string): boolean {
  const files = [GLOBALS, CONVERGENCE, RECORD].some((name) => existsSync(join(folder, name)));
  return files || new Checkpoints(join(folder, CHECKPOINT)).steps().length > 0;
}

export function assertNoResults(folder: string): void {
  if (!holdsResults(folder)) return;
  throw new InputError(
    `${folder} already holds results. Choose another --out, go on with --resume, or overwrite them with --force.`,
  );
}

/** Undefined if there is no run.json, or no sound one. */
export function readRecord(folder: string): RunRecord | undefined {
  try {
    const record = JSON.parse(readFileSync(join(folder, RECORD), 'utf8')) as Partial<RunRecord> | null;
    return record?.identity ? (record as RunRecord) : undefined;
  } catch {
    return undefined;
  }
}

/** The files of a run, locked against other runs until `close`. A kill at any moment leaves them fit to resume. */
export class ResultFolder {
  readonly fields: FieldFiles;
  private readonly unlock: () => void;
  private readonly tables: GrowingTable[];
  private readonly checkpoints: Checkpoints;

  constructor(readonly path: string) {
    try {
      mkdirSync(path, { recursive: true });
      this.unlock = lockFolder(path);
    } catch (error) {
      if (error instanceof InputError) throw error;
      throw new InputError(`cannot write results to ${path}: ${messageOf(error)}. Choose another --out.`);
    }
    this.tables = [GLOBALS, CONVERGENCE].map((name) => new GrowingTable(join(path, name)));
    this.fields = new FieldFiles(path);
    this.checkpoints = new Checkpoints(join(path, CHECKPOINT));
  }

  close(): void {
    for (const table of this.tables) table.close();
    this.unlock();
  }

  /** Removes the files of an earlier run, and leaves any others. */
  clear(): void {
    this.cutBack(0);
    for (const name of [GLOBALS, CONVERGENCE, RECORD]) rmSync(join(this.path, name), { force: true });
  }

  /** Starts the tables at t = 0. */
  start(columns: readonly string[]): void {
    this.cutBack(0);
    this.tables[0].start(csvRow(['time_s', ...columns]) + csvRow([0, ...columns.map(() => 0)]));
    this.tables[1].start(csvRow(['step', 'time_s', 'iteration', 'residual', 'relaxation']));
  }

  /** The newest sound checkpoint, or undefined if none was ever taken. `skipped` hears of each damaged one. */
  latest<State>(skipped: (text: string) => void): Checkpoint<State> | undefined {
    const faults: string[] = [];
    for (const step of this.checkpoints.steps()) {
      try {
        const checkpoint = this.checkpoints.read(step) as Partial<Checkpoint<State>> | undefined;
        if (!hasMarks(checkpoint, step)) throw new DamagedArchive('it is not of this step and these tables');
        const changed = this.tables.find((table, k) => !table.holds(checkpoint.marks[k]));
        if (changed) throw new DamagedArchive(`${changed.file} has lost or changed the rows that it stands on`);
        for (const fault of faults) skipped(`${fault} Going back to the checkpoint before it.`);
        return checkpoint;
      } catch (error) {
        if (!(error instanceof DamagedArchive)) throw error;
        faults.push(`${this.checkpoints.fileOf(step)} is damaged: ${error.message}.`);
      }
    }
    if (faults.length === 0) return undefined;
    throw new InputError(
      `${faults.join('\n')}\nNo sound checkpoint is left. Start again with --force, or with another --out.`,
    );
  }

  /** Drops all that came after a checkpoint. */
  rewind({ step, marks }: Checkpoint<unknown>): void {
    this.cutBack(step);
    this.tables.forEach((table, k) => table.cutTo(marks[k]));
  }

  addStep({ step, time, values, parts }: StepRows): void {
    const rows = parts.flatMap((history) =>
      history.map(({ residual, relaxation }, k) =>
        csvRow([step, time, k, residual, k + 1 < history.length ? relaxation : '']),
      ),
    );
    this.tables[1].append(rows.join(''));
    this.tables[0].append(csvRow([time, ...values]));
  }

  addCheckpoint(step: number, state: unknown): void {
    this.checkpoints.write(step, { step, marks: this.tables.map((table) => table.mark()), state });
  }

  writeRecord(record: RunRecord): void {
    replaceFile(join(this.path, RECORD), toJson(record));
  }

  private cutBack(step: number): void {
    this.checkpoints.removeAfter(step);
    this.fields.removeAfter(step);
    if (step === 0) for (const name of [MAPS, REPORT]) rmSync(join(this.path, name), { force: true });
    for (const name of readdirSync(this.path))
      if (/^run\.json\.\d+\.partial$/.test(name)) rmSync(join(this.path, name));
  }
}
