import { join, parse } from 'node:path';
import { differences } from '../case/identity.js';
import { loadCase, type LoadedCase } from '../case/load.js';
import { modelStore } from '../case/model-store.js';
import type { Overrides } from '../case/overrides.js';
import { isLinearCell } from '../cell/model.js';
import { InputError } from '../errors.js';
import { loadBackend } from '../fem/backend.js';
import { CellModels } from '../training/cell-models.js';
import { compositesOf } from '../macro/model.js';
import { validityOf } from '../case/validity.js';
import type { RunRecord } from '../output/record.js';
import { assertNoResults, readRecord, ResultFolder } from '../output/result-folder.js';
import type { Ranks } from '../ranks/ranks.js';
import { Ledger } from './ledger.js';
import { startingPoint, wasBare, type Intent } from './resuming.js';
import { misfit } from './run-state.js';
import type { Schedule } from './schedule.js';
import { Session, type Progress } from './session.js';
import { Tally } from './tally.js';

export interface SolveOptions extends Intent {
  /** The folder for results. By default out/NAME for NAME.toml. */
  readonly out?: string;
  /** Dotted keys of the case, and the values that replace the file's. */
  readonly set?: Overrides;
  readonly onStep?: (progress: Progress) => void;
}

export interface RunResult {
  readonly out: string;
  /** The content of run.json. Its status is "complete" or "stopped". */
  readonly record: RunRecord;
}

const WARNING = 'Warning: ';

export const defaultOut = (file: string): string => join('out', parse(file).name);

/** The case as this run needs it, with all that is said against it. */
async function load(
  file: string,
  { set, resume }: SolveOptions,
  out: string,
  notify: (text: string) => void,
): Promise<LoadedCase & { warnings: string[] }> {
  const warnings: string[] = [];
  const keep = (text: string): void => {
    if (text.startsWith(WARNING)) warnings.push(text.slice(WARNING.length));
    notify(text);
  };
  let loaded = await loadCase({ file, notify: keep }, set);
  const { entry, identity } = loaded;
  const earlier = resume ? readRecord(out)?.identity : undefined;
  if ('coils' in entry && earlier && wasBare(earlier, identity) && differences(earlier, identity).length === 1) {
    const massive = Object.keys(entry.coils).filter((name) => entry.coils[name].kind === 'massive');
    const bare = Object.fromEntries(massive.map((name) => [`coils.${JSON.stringify(name)}.insulated`, false]));
    loaded = await loadCase({ file, notify: () => undefined }, { ...set, ...bare });
    keep(
      `${WARNING}the run in ${out} began with its massive coils not insulated from the conductors that they touch, and goes ` +
        'on so. For insulated coils, start again with --force and without --resume.',
    );
  }
  for (const warning of validityOf(loaded.model).warnings) keep(WARNING + warning);
  return { ...loaded, warnings };
}

/** Rank 0's part of a run: from the case file to the results on disk. */
export async function solve(
  file: string,
  options: SolveOptions,
  ranks: Ranks,
  schedule: Schedule,
  notify: (text: string) => void,
): Promise<RunResult> {
  const { out = defaultOut(file), onStep } = options;
  const ledger = new Ledger(ranks);
  if (!options.force && !options.resume) assertNoResults(out);
  const { entry, model, identity, warnings } = await load(file, options, out, notify);
  // A step of all linear cells takes less time than a message to a thread.
  if (ranks.transport.name === 'threads' && compositesOf(model).every(({ cell }) => isLinearCell(cell)))
    ranks.ownAllCells();
  const backend = await loadBackend(model.settings.backend);
  if (backend.missing.kernels) {
    notify(`The C kernels cannot be built (${backend.missing.kernels}), so this run is in plain TypeScript, and slow.`);
  }
  const folder = new ResultFolder(out);
  try {
    const checkpoint = startingPoint(folder, options, identity, model.time.steps, notify);
    const fault = checkpoint && misfit(checkpoint.state, model);
    if (fault !== undefined)
      throw new InputError(
        `cannot resume ${out}: its checkpoint does not fit the case in "${fault}". Start again with --force, or with another --out.`,
      );
    const earlier = readRecord(out);
    if (
      checkpoint &&
      new Tally(model, checkpoint.step, checkpoint.state).complete &&
      earlier?.status === 'complete' &&
      earlier.steps === checkpoint.step
    ) {
      notify('The run is already complete.');
      for (const warning of earlier.warnings ?? []) if (!warnings.includes(warning)) notify(WARNING + warning);
      folder.rewind(checkpoint);
      return { out, record: earlier };
    }
    if (checkpoint) notify(`Resuming after step ${checkpoint.step} of ${model.time.steps}.`);
    const models = new CellModels(model, backend, ranks, modelStore(notify), notify, schedule.signal);
    const session = new Session({ entry, identity, warnings, models, folder, ledger, schedule, onStep, notify });
    return { out, record: await session.run(checkpoint) };
  } finally {
    folder.close();
  }
}
