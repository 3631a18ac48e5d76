import { z } from 'zod';
import type { Identity } from '../case/identity.js';
import { basisShape, doubles, modalShape, trainedShape } from '../case/stored-shapes.js';
import { isLinearCell, spaceOfCell, staticTwin, type MeshedCell } from '../cell/model.js';
import { levelsOf } from '../fem/step/stride.js';
import type { Choice } from '../training/cell-models.js';
import { CrossFlux } from './warnings/cross-flux.js';
import type { SavedMesoscale } from '../training/mesoscale.js';
import { cellsOf, columnsOf, compositesOf, dimensionOf, type Composite, type Model } from '../macro/model.js';
import type { MacroState } from '../macro/simulation.js';
import { CHUNK } from '../ranks/distributed-cells.js';
import type { Peaks } from './fields/field-output.js';
import type { Times } from './ledger.js';
import type { TallyState } from './tally.js';
import type { ReachState } from './warnings/reach.js';

/** What a checkpoint holds. It is a stored format: see docs/results.md. */
export interface RunState extends TallyState {
  readonly identity: Identity;
  readonly times: Times;
  readonly peaks?: Peaks;
  readonly reach?: ReachState;
  readonly choices: Choice[];
  readonly macro?: MacroState;
  /** See `sourceMark`. */
  readonly sources?: number;
  readonly mesoscale: SavedMesoscale;
}

function stateSize({ settings }: Model, { cell }: Composite, { modal, trained }: Omit<Choice, 'trainings'>): number {
  const unknownsOf = (of: MeshedCell): number => spaceOfCell(of).free + cell.mesh.dim;
  const dynamic = trained?.model.size ?? (modal ? 2 * modal.dim + modal.rates.length : unknownsOf(cell));
  const twin =
    settings.cellModel === 'dynamic' ? 0 : modal ? 2 * modal.dim : unknownsOf(staticTwin(cell) as MeshedCell);
  return levelsOf(settings.integrator) * (dynamic + twin);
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
  const sizes = new Map(composites.map((composite, k) => [composite, stateSize(model, composite, choices[k])]));
  const [count, number] = [z.int().min(0), z.number().nonnegative()];
  const cell = count.lt(cells.length);
  const cellSet = (lengths: (number | undefined)[]): z.ZodType =>
    z.object({
      signature: z.union([doubles(0), doubles(lengths.length * dim)]),
      states: z
        .array(doubles())
        .refine((states) => states.length === lengths.length && states.every(({ length }, k) => length === lengths[k])),
    });
  const errors = z.object({ B: number, dB: number, joule: number, magnetic: number });
  const monitors = composites.flatMap((composite, k) => {
    const twins = Math.min(CHUNK, cells.filter((each) => each === composite).length);
    const sample = z.array(cell).refine(({ length }) => length === 0 || length === twins);
    const lengths = Array<number>(twins).fill(stateSize(model, composite, {}));
    const B = doubles(twins * dim);
    return choices[k].trained
      ? z.object({ sample, exactB: B, reducedB: B, sizes: z.array(errors), observed: errors, twins: cellSet(lengths) })
      : [];
  });

  const x = doubles('space' in subject ? subject.space.free + subject.space.ports : 0);
  const level = z.object({ x, flux: x, braking: z.boolean().optional() });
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
    cell: watched.optional(),
  });
  const rowsOf = (length: number): z.ZodArray => z.array(z.array(z.number()).length(length));
  const rows = rowsOf(columnsOf(model).length);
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
        ? level.extend({ older: settings.integrator === 'bdf2' ? level : z.never().optional() })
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
