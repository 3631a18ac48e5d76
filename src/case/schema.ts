import { z } from 'zod';
import { table } from './validation.js';

// docs/case.md describes every key here, and a test holds the two together.

const positive = z.number().positive();
const vector = z.array(z.number()).min(2).max(3);
const groupName = z.union([z.string(), z.int().transform(String)], {
  error: 'must be the name or number of a physical group',
});
const groupNames = z.preprocess(
  (value) => (Array.isArray(value) || value === undefined ? value : [value]),
  z.array(groupName),
);
const regions = z.record(z.string(), z.string());

const meshFile = {
  file: z.string(),
  unit: z.enum(['m', 'cm', 'mm', 'um']),
  parameters: z.record(z.string(), z.union([z.number(), z.string()], { error: 'must be a number or text' })).optional(),
};

const conductivity = z.number().nonnegative().default(0);
const material = z.discriminatedUnion(
  'law',
  [
    table({ law: z.literal('linear').default('linear'), conductivity, relative_permeability: positive.default(1) }),
    table({
      law: z.literal('frohlich-kennelly'),
      conductivity,
      relative_permeability: z.number().min(1),
      saturation: positive,
    }),
    table({ law: z.literal('cell'), mesh: table(meshFile), regions, reduced_model: z.string().min(1).optional() }),
  ],
  {
    error: ({ input }) => (typeof input === 'object' ? 'must be "linear", "frohlich-kennelly" or "cell"' : undefined),
  },
);

const waveform = z.literal('sine');
const coil = table({
  kind: z.literal('massive').default('massive'),
  go: groupNames.optional(),
  return: groupNames.optional(),
  region: groupNames.optional(),
  through: z.array(z.number()).length(3).optional(),
  direction: z.array(z.number()).length(3).optional(),
  current: table({ waveform, amplitude: z.number(), phase_deg: z.number().default(0), offset: z.number().default(0) }),
});

const stepCount = z.int().min(1).max(1e9);
const time = table({
  frequency: positive,
  steps_per_period: stepCount.optional(),
  periods: positive.optional(),
  end: positive.optional(),
  steps: stepCount.optional(),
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
  output: table({ checkpoint_every: stepCount.optional() }).prefault({}),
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
export const cellCase = table({
  ...common,
  cell: table({
    material: z.string(),
    field: table({
      waveform,
      amplitude: vector,
      phase_deg: phases.default([0, 0, 0]),
      offset: vector.default([0, 0, 0]),
    }),
  }),
});

export type DeviceCase = z.output<typeof deviceCase>;
export type CellCase = z.output<typeof cellCase>;
export type Case = DeviceCase | CellCase;
export type MeshEntry = Omit<DeviceCase['mesh'], 'depth'>;
