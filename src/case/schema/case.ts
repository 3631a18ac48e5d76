import { z } from 'zod';
import { table } from '../validation.js';
import { coil } from './coils.js';
import { field } from './drives.js';
import { material } from './materials.js';
import { meshFile } from './mesh.js';
import { groupNames, oneOrMore, positive, regions, vector } from './values.js';

// docs/case.md describes every key in this folder, and a test holds the two together.

const stepCount = z.int().min(1).max(1e9);
const time = table({
  frequency: positive,
  steps_per_period: stepCount.optional(),
  periods: positive.optional(),
  end: positive.optional(),
  steps: stepCount.optional(),
  integrator: z.enum(['backward-euler', 'bdf2']).default('backward-euler'),
  until_periodic: positive.lt(1).optional(),
});

const test = (value: number): z.ZodDefault<z.ZodNumber> => z.number().min(0).lt(1).default(value);
const solver = table({
  scheme: z.enum(['monolithic', 'paper']).default('monolithic'),
  cell_model: z.enum(['dynamic', 'static']).default('dynamic'),
  backend: z.enum(['auto', 'reference', 'avx512', 'avx2', 'baseline']).default('auto'),
  reduction_tolerance: z.number().min(0).max(0.1).default(0),
  tolerance: positive.lt(1).default(1e-7),
  max_iterations: z.int().min(1).max(1e6).default(200),
  paper: table({ residual: test(1e-4), increment: test(1e-7), powers: test(1e-7), cell_residual: test(1e-8) })
    .refine(
      ({ residual, increment, powers }) => residual + increment + powers > 0,
      'leave at least one stopping test on',
    )
    .prefault({}),
});

const common = {
  version: z.literal(1),
  include: oneOrMore(z.string()).optional(),
  materials: z.record(z.string(), material).default({}),
  time,
  solver: solver.prefault({}),
  output: table({
    checkpoint_every: stepCount.optional(),
    fields_every: stepCount.optional(),
    cells: z.array(vector).max(1000).optional(),
    probes: z.record(z.string(), vector).optional(),
  }).prefault({}),
};

export const deviceCase = table({
  ...common,
  mesh: table({ ...meshFile, depth: positive.optional() }),
  regions,
  boundaries: table({ normal_field: groupNames.default([]) }).prefault({}),
  coils: z.record(z.string(), coil),
});

export const cellCase = table({
  ...common,
  cell: table({
    material: z.string(),
    field: field.optional(),
    flux: field.optional(),
  }),
});

/** What a study takes from a file of materials, or from a case, whose other tables it needs none of. */
export const materialFile = table({
  ...deviceCase.partial({ time: true, mesh: true, regions: true, coils: true }).shape,
  cell: cellCase.shape.cell.optional(),
});

export type MaterialFile = z.output<typeof materialFile>;
export type DeviceCase = z.output<typeof deviceCase>;
export type CellCase = z.output<typeof cellCase>;
export type Case = DeviceCase | CellCase;
