import type { CellModels } from './cell-models.js';
import type { Mesoscale } from './mesoscale.js';
import type { ReductionRecord } from '../output/record.js';

/** What run.json says of each composite to which solver.reduction_tolerance applies. */
export function reductionRecords(models: CellModels, mesoscale?: Mesoscale): Record<string, ReductionRecord> {
  const reduced = models.composites.filter(
    (composite) => !models.choiceOf(composite).modal && models.model.reductionTolerance > 0,
  );
  return Object.fromEntries(
    reduced.map((composite): [string, ReductionRecord] => {
      const { trained: { model } = {}, trainings } = models.choiceOf(composite);
      const errors = (model && mesoscale?.observedErrors(composite)) ?? { B: 0, dB: 0, joule: 0, magnetic: 0 };
      const points = model?.cubatures.reduce((sum, { weights }) => sum + weights.length, 0) ?? 0;
      const sizes = { modes: model ? model.size - model.dim : 0, points };
      const observed = { observed_error: Math.max(...Object.values(errors)), observed_errors: errors };
      return [composite.name, { order: model ? 'reduced' : 'full', trainings, ...sizes, ...observed }];
    }),
  );
}
