import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { TrainedCell } from '../cell/reduced/nonlinear-reduction.js';
import { InputError, messageOf } from '../errors.js';
import type { ModelStore } from '../training/cell-models.js';
import type { Composite } from '../macro/model.js';
import { readArchive, writeArchive } from '../output/archive.js';
import { fingerprintOf } from './identity.js';
import { trainedShape } from './stored-shapes.js';

const FORMAT = { kind: 'reduced model', version: 1 };

interface Stored extends TrainedCell {
  readonly fingerprint: string;
}

/** The reduced model in the composite's file, if it names one that exists. */
export function readReducedModel({ name, cell, modelFile }: Composite): TrainedCell | undefined {
  if (modelFile === undefined || !existsSync(modelFile)) return undefined;
  const refuse = (problem: string): never => {
    throw new InputError(
      `materials.${name}.reduced_model: ${problem} Delete the file to train a new model, or name another.`,
    );
  };
  let stored: Stored;
  try {
    stored = readArchive(modelFile, FORMAT) as Stored;
  } catch (error) {
    return refuse(error instanceof InputError ? error.message : `cannot read ${modelFile}: ${messageOf(error)}.`);
  }
  if (stored.fingerprint !== fingerprintOf(cell))
    refuse(`${modelFile} is stale: it was built for another cell mesh or other materials.`);
  if (!trainedShape(cell).safeParse(stored).success) refuse(`${modelFile} is damaged: it does not fit the cell.`);
  return { model: stored.model, basis: stored.basis };
}

export function modelStore(notify: (text: string) => void): ModelStore {
  return {
    load: readReducedModel,
    save({ cell, modelFile }, trained) {
      if (modelFile === undefined) return;
      try {
        mkdirSync(dirname(modelFile), { recursive: true });
        writeArchive(modelFile, FORMAT, { fingerprint: fingerprintOf(cell), ...trained } satisfies Stored);
        notify(`Saved the reduced model to ${modelFile}.`);
      } catch (error) {
        notify(`The run goes on, but its reduced model is not saved: ${messageOf(error)}`);
      }
    },
  };
}
