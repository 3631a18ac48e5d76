import { z } from 'zod';
import { table } from '../validation.js';
import { drive } from './drives.js';
import { groupNames, positive } from './values.js';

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
export const coil = z.discriminatedUnion('kind', [
  table(
    { kind: z.literal('massive').default('massive'), ...connection, insulated: z.boolean().default(true) },
    { turns: 'kind = "stranded"', resistance: 'kind = "stranded"' },
  ),
  table(
    {
      kind: z.literal('stranded'),
      ...connection,
      turns: z.number().min(0.01).max(1e6),
      resistance,
      fill: positive.max(1).optional(),
    },
    { insulated: 'kind = "massive"' },
  ),
]);

export type CoilEntry = z.output<typeof coil>;
