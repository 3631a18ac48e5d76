import { z } from 'zod';
import type { Identity } from '../case/identity.js';
import { basisShape, doubles, modalShape, trainedShape } from '../case/stored-shapes.js';
import { isLinearCell } from '../cell/model.js';
import { stateSize } from '../cell/state.js';
import { regionStateSize } from '../fem/operators.js';
import { isLinear } from '../materials/law.js';
import type { Choice } from '../training/cell-models.js';
import { CrossFlux } from './warnings/cross-flux.js';
import type { SavedMesoscale } from '../training/mesoscale.js';
import { cellsOf, columnsOf, compositesOf, dimensionOf, meshOf, type Model } from '../macro/model.js';
import type { MacroState } from '../macro/simulation.js';
import { CHUNK } from '../ranks/distributed-cells.js';
import type { Peaks } from './fields/field-output.js';
import type { Times } from './ledger.js';
import type { TallyState } from './tally.js';
import type { SwingState } from './warnings/fitted-range.js';
import type { ReachState } from './warnings/reach.js';

/** What a checkpoint holds. It is a stored format: see docs/results.md. */
export interface RunState extends TallyState {
  readonly identity: Identity;
  readonly times: Times;
  readonly peaks?: Peaks;
  readonly reach?: ReachState;
  readonly swings?: SwingState;
  readonly choices: Choice[];
  readonly macro?: MacroState;
  /** See `sourceMark`. */
  readonly sources?: number;
  readonly mesoscale: SavedMesoscale;
}

const listOf = (shapes: z.ZodType[]): z.ZodType => z.tuple(shapes as [z.ZodType]);

function choicesShape(model: Model): z.ZodType {
  const shapes = compositesOf(model).map(({ cell }) => {
    const linear = isLinearCell(cell);
    const modal = linear ? modalShape(cell) : z.never().optional();
    const trained = (linear ? z.never() : trainedShape(cell)).optional();
    return z.object({ trainings: z.int().min(0), modal, modalBasis: basisShape(cell).optional(), trained });
  });
  return z.object({ choices: listOf(shapes) });
}

function restShape(model: Model, choices: readonly Choice[]): z.ZodType {
  const { subject, settings } = model;
  const [composites, cells, dim] = [compositesOf(model), cellsOf(model), dimensionOf(model)];
  const sizes = new Map(
    composites.map((composite, k) => [
      composite,
      stateSize(choices[k].trained?.model ?? choices[k].modal ?? composite.cell, settings),
    ]),
  );
  const [count, number] = [z.int().min(0), z.number().nonnegative()];
  const cell = count.lt(cells.length);
  const cellSet = (lengths: (number | undefined)[]): z.ZodType =>
    z.object({
      signature: z.union([doubles(0), doubles(lengths.length * dim)]),
      states: z
        .array(doubles())
        .refine((states) => states.length === lengths.length && states.every(({ length }, k) => length === lengths[k])),
    });
  const errors = z.object({
    B: number,
    dB: number,
    joule: number,
    magnetic: number,
    hysteresis: number.optional(),
    excess: number.optional(),
  });
  const monitors = composites.flatMap((composite, k) => {
    const twins = Math.min(CHUNK, cells.filter((each) => each === composite).length);
    const sample = z.array(cell).refine(({ length }) => length === 0 || length === twins);
    const lengths = Array<number>(twins).fill(stateSize(composite.cell, settings));
    const B = doubles(twins * dim);
    return choices[k].trained
      ? z.object({ sample, exactB: B, reducedB: B, sizes: z.array(errors), observed: errors, twins: cellSet(lengths) })
      : [];
  });

  const x = doubles('space' in subject ? subject.space.free + subject.space.ports : 0);
  const level = z.object({ x, flux: x, braking: z.boolean().optional() });
  const regions = 'regions' in subject ? subject.regions : [];
  const remembered = regions.flatMap((region) =>
    region.material && !isLinear(region.material.law) ? regionStateSize(region, meshOf(model).dim) : [],
  );
  const memories = listOf(remembered.map(doubles));
  const watched = z
    .object({ number: cell, state: doubles() })
    .refine((own) => own.state.length === sizes.get(cells[own.number]));
  const peak = z.object({
    time: number,
    energy: z.number(),
    loss: z.number(),
    x,
    B: doubles(cells.length * dim),
    joule: doubles(cells.length),
    heat: z.object({ hysteresis: doubles(cells.length), excess: doubles(cells.length) }).optional(),
    readouts: z.array(doubles()).length(regions.length).optional(),
    cell: watched.optional(),
  });
  const rowsOf = (length: number): z.ZodArray => z.array(z.array(z.number()).length(length));
  const rows = rowsOf(columnsOf(model).length);
  const extremes = z.record(z.enum(['lowB', 'highB', 'lowH', 'highH']), doubles()).optional();
  const { crossing, energies } = new CrossFlux(model).state;
  return z.object({
    iterations: count,
    rows,
    spans: z.array(number).optional(),
    earlier: z
      .object({ rows, spans: z.array(number) })
      .refine((own) => own.rows.length === own.spans.length)
      .optional(),
    reach: z.record(z.string(), z.object({ checked: number, H: number, far: z.boolean() })).optional(),
    time: number.optional(),
    swings: z.array(z.object({ now: extremes, last: extremes })).optional(),
    lastDt: number.optional(),
    sources: number.optional(),
    settling: z
      .object({ rows, changes: rows.optional(), estimate: number.optional(), distance: number.optional() })
      .optional(),
    crossFlux: z.object({ crossing: doubles(crossing.length), energies: rowsOf(2).length(energies.length) }).optional(),
    times: z.record(z.string(), z.number()),
    peaks: z
      .object({ energy: peak, loss: peak, trace: z.object({ cell, rows: rowsOf(1 + 2 * dim).min(1) }).optional() })
      .optional(),
    macro:
      'space' in subject
        ? level.extend({
            older: settings.integrator === 'bdf2' ? level : z.never().optional(),
            memories: remembered.some(Boolean) ? memories : memories.optional(),
          })
        : subject.imposes === 'B'
          ? z.object({ x: doubles(dim), flux: doubles(dim) })
          : z.never().optional(),
    mesoscale: z.object({ cells: cellSet(cells.map((composite) => sizes.get(composite))), monitors: listOf(monitors) }),
  });
}

/** The first part of a stored state that does not have the shape that the model needs. */
export function misfit(state: RunState, model: Model): string | undefined {
  const faultOf = (shape: z.ZodType): string | undefined =>
    shape.safeParse(state, { jitless: true }).error?.issues[0].path.join('.');
  return faultOf(choicesShape(model)) ?? faultOf(restShape(model, state.choices));
}
