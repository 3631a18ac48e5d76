import { z } from 'zod';
import { table } from '../validation.js';
import { cellMesh } from './mesh.js';
import { positive, regions, tableFile } from './values.js';

export const curveFile = {
  ...tableFile,
  columns: z
    .array(z.enum(['H', 'B', 'J', 'M', '']))
    .min(2)
    .optional(),
};

const amount = z.number().nonnegative();
const part = table({
  weight: positive.max(1),
  pinning: amount,
  mobility: z
    .array(amount)
    .length(2)
    .refine(([alpha, beta]) => alpha + beta > 0, 'with [0, 0] the part could never move. Leave the key out for no drag')
    .optional(),
});
const hysteresis = z
  .array(part)
  .min(1)
  .max(64)
  .refine(
    (parts) => Math.abs(parts.reduce((sum, { weight }) => sum + weight, 0) - 1) < 2e-3,
    'the weights must sum to 1',
  );

const span = z
  .array(amount)
  .length(2)
  .refine(([least, greatest]) => least <= greatest, 'give the least value first')
  .optional();
const bulk = { density: positive.optional(), range: table({ frequency: span, flux: span, bias: span }).optional() };
const ordinary = { conductivity: amount.default(0), hysteresis: hysteresis.optional(), ...bulk };
export const material = z.discriminatedUnion('law', [
  table(
    { law: z.literal('linear').default('linear'), ...ordinary, relative_permeability: positive.default(1) },
    { saturation: 'law = "frohlich-kennelly"', file: 'law = "table"', mesh: 'law = "cell"' },
  ),
  table({
    law: z.literal('frohlich-kennelly'),
    ...ordinary,
    relative_permeability: z.number().min(1),
    saturation: positive,
  }),
  table({ law: z.literal('table'), ...ordinary, ...curveFile }),
  table({ law: z.literal('cell'), mesh: cellMesh, regions, reduced_model: z.string().min(1).optional(), ...bulk }),
]);

export type CurveEntry = z.output<z.ZodObject<typeof curveFile>>;
