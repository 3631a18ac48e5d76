import { z } from 'zod';
import { table } from '../validation.js';

export const METRES = { m: 1, cm: 1e-2, mm: 1e-3, um: 1e-6 };
const unit = z.enum(['m', 'cm', 'mm', 'um']);
export const meshFile = {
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
export const cellMesh = z.discriminatedUnion('shape', [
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

export type MeshEntry = z.output<z.ZodObject<typeof meshFile>>;
export type ReadyCell = Exclude<z.output<typeof cellMesh>, { file: string }>;
