import { z } from 'zod';
import { table } from './validation.js';

// docs/case.md describes every key here, and a test holds the two together.

const positive = z.number().positive();
const vector = z.array(z.number()).min(2).max(3);
const groupName = z.union([z.string(), z.int().transform(String)], {
  error: 'must be the name or number of a physical group',
});
const oneOrMore = <Item>(item: z.ZodType<Item>): z.ZodType<Item[]> =>
  z.preprocess((value) => (Array.isArray(value) || value === undefined ? value : [value]), z.array(item));
const groupNames = oneOrMore(groupName);
const regions = z.record(z.string(), z.string());

export const METRES = { m: 1, cm: 1e-2, mm: 1e-3, um: 1e-6 };
const unit = z.enum(['m', 'cm', 'mm', 'um']);
const meshFile = {
  file: z.string(),
  unit,
  parameters: z.record(z.string(), z.union([z.number(), z.string()], { error: 'must be a number or text' })).optional(),
};

const dimension = z.literal([2, 3]).optional();
const ready = {
  size: z.number().min(1e-12).max(1e9),
  unit,
  fill: z.number().min(1e-4).max(0.9999),
  refine: z.number().min(0.25).max(4).default(1),
  dimension,
};
const cellMesh = z.discriminatedUnion('shape', [
  table({ ...meshFile, dimension, shape: z.literal('file').optional() }),
  table({ shape: z.enum(['disc', 'ball', 'square', 'cube']), ...ready }),
  table({ shape: z.literal('lamination'), ...ready, normal: z.enum(['x', 'y', 'z']) }),
  table({
    shape: z.literal('packing'),
    ...ready,
    grains: z.int().min(2).max(200).default(8),
    seed: z
      .int()
      .min(0)
      .max(2 ** 31 - 1)
      .default(1),
    spread: z.number().min(0).max(0.6).default(0),
  }),
]);

const tableFile = {
  file: z.string(),
  units: z.array(z.string()).length(2).optional(),
  decimal: z.enum(['.', ',']).optional(),
};
export const curveFile = {
  ...tableFile,
  columns: z
    .array(z.enum(['H', 'B', 'J', 'M', '']))
    .min(2)
    .optional(),
};

const conductivity = z.number().nonnegative().default(0);
const material = z.discriminatedUnion('law', [
  table(
    { law: z.literal('linear').default('linear'), conductivity, relative_permeability: positive.default(1) },
    { saturation: 'law = "frohlich-kennelly"', file: 'law = "table"', mesh: 'law = "cell"' },
  ),
  table({
    law: z.literal('frohlich-kennelly'),
    conductivity,
    relative_permeability: z.number().min(1),
    saturation: positive,
  }),
  table({ law: z.literal('table'), conductivity, ...curveFile }),
  table({ law: z.literal('cell'), mesh: cellMesh, regions, reduced_model: z.string().min(1).optional() }),
]);

const column = z.union([z.string(), z.int().min(1)], { error: "must be a column's name, or its number from 1" });
const pulses = {
  duty: z.number().gt(0).lt(1).default(0.5),
  pulses: z.int().min(1).max(1e5).default(1),
  modulation: z.number().min(0).max(1).default(0),
};
const tabulated = {
  ...tableFile,
  time_column: column.optional(),
  column: oneOrMore(column).optional(),
  repeat: z.boolean().optional(),
};

const level = { amplitude: z.number(), phase_deg: z.number().default(0), offset: z.number().default(0) };
const drive = z.preprocess(
  (value) => (typeof value === 'number' ? { waveform: 'sine', amplitude: 0, offset: value } : value),
  z.discriminatedUnion('waveform', [
    table({ waveform: z.enum(['sine', 'triangle', 'square']), ...level }),
    table({ waveform: z.literal('pwm'), ...level, ...pulses }),
    table({ waveform: z.literal('table'), ...tabulated, amplitude: z.number().default(1), offset: level.offset }),
  ]),
);

const point = z.array(z.number()).length(3);
const resistance = z.number().nonnegative().optional();
const connection = {
  go: groupNames.optional(),
  return: groupNames.optional(),
  region: groupNames.optional(),
  through: point.optional(),
  direction: point.optional(),
  current: drive.optional(),
  voltage: drive.optional(),
  series_resistance: resistance,
  load: z
    .union([z.number().nonnegative(), z.literal('open')], { error: 'must be a resistance in ohms, or "open"' })
    .optional(),
};
const coil = z.discriminatedUnion('kind', [
  table(
    { kind: z.literal('massive').default('massive'), ...connection },
    { turns: 'kind = "stranded"', resistance: 'kind = "stranded"' },
  ),
  table({
    kind: z.literal('stranded'),
    ...connection,
    turns: z.number().min(0.01).max(1e6),
    resistance,
    fill: positive.max(1).optional(),
  }),
]);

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

const phases = z.union([z.number().transform((phase) => [phase, phase, phase]), vector], {
  error: 'must be a number, or one for each axis',
});
const levels = { amplitude: vector, phase_deg: phases.default([0, 0, 0]), offset: vector.default([0, 0, 0]) };
export const cellCase = table({
  ...common,
  cell: table({
    material: z.string(),
    field: z.discriminatedUnion('waveform', [
      table({ waveform: z.enum(['sine', 'triangle', 'square']), ...levels }),
      table({ waveform: z.literal('pwm'), ...levels, ...pulses }),
      table({ waveform: z.literal('table'), ...tabulated, amplitude: vector.optional(), offset: levels.offset }),
    ]),
  }),
});

export type DeviceCase = z.output<typeof deviceCase>;
export type CellCase = z.output<typeof cellCase>;
export type Case = DeviceCase | CellCase;
export type MeshEntry = Omit<DeviceCase['mesh'], 'depth'>;
export type ReadyCell = Exclude<z.output<typeof cellMesh>, { file: string }>;
export type CoilEntry = z.output<typeof coil>;
export type DriveEntry = z.output<typeof drive>;
export type FieldEntry = CellCase['cell']['field'];
export type CurveEntry = z.output<z.ZodObject<typeof curveFile>>;
