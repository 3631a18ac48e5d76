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

const conductivity = z.number().nonnegative().default(0);
export const material = z.discriminatedUnion('law', [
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

export type CurveEntry = z.output<z.ZodObject<typeof curveFile>>;
