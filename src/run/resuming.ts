import { differences, INSULATION, type Identity } from '../case/identity.js';
import { InputError } from '../errors.js';
import {
  assertNoResults,
  holdsResults,
  readRecord,
  type Checkpoint,
  type ResultFolder,
} from '../output/result-folder.js';
import type { RunState } from './run-state.js';

export interface Intent {
  /** Goes on from the folder's checkpoint, if it has one. */
  readonly resume?: boolean;
  /** Overwrites the folder's results. With `resume`, only those that cannot be resumed. */
  readonly force?: boolean;
}

/** An earlier run had the massive coils in contact with what they touch, and goes on so. */
export const wasBare = (earlier: Identity | undefined, identity: Identity): boolean =>
  earlier !== undefined && INSULATION in identity && !(INSULATION in earlier);

function resumable(
  folder: ResultFolder,
  identity: Identity,
  steps: number,
  notify: (text: string) => void,
): Checkpoint<RunState> | undefined {
  const refuse = (problem: string): never => {
    throw new InputError(
      `cannot resume ${folder.path}: ${problem}, choose another --out, or start again with --force.`,
    );
  };
  const checkpoint = folder.latest<RunState>(notify);
  const earlier = checkpoint?.state.identity ?? readRecord(folder.path)?.identity;
  if (!earlier && holdsResults(folder.path))
    refuse('it has no checkpoint, and no run.json to say whose results these are. Move them');
  const changed = differences(earlier ?? identity, identity).filter(
    (key) => key !== INSULATION || !wasBare(earlier, identity),
  );
  if (changed.length > 0) refuse(`the case has changed in ${changed.join(', ')}. Undo that`);
  if (checkpoint && checkpoint.step > steps)
    refuse(`it is at step ${checkpoint.step}, but the case ends at step ${steps}. Make the case longer`);
  return checkpoint;
}

/** Decides what becomes of a folder's earlier results. Returns the checkpoint to go on from, if any. */
export function startingPoint(
  folder: ResultFolder,
  { resume, force }: Intent,
  identity: Identity,
  steps: number,
  notify: (text: string) => void,
): Checkpoint<RunState> | undefined {
  try {
    if (resume) return resumable(folder, identity, steps, notify);
    assertNoResults(folder.path);
  } catch (error) {
    if (!force || !(error instanceof InputError)) throw error;
    folder.clear();
  }
  return undefined;
}
