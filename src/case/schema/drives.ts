import { z } from 'zod';
import { table } from '../validation.js';
import { oneOrMore, positive, tableFile, vector } from './values.js';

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
  interval: positive.optional(),
  shift: z.number().optional(),
  smooth: z.union([z.boolean(), positive], { error: 'must be true, false, or the size of the noise' }).optional(),
};

const level = { amplitude: z.number(), phase_deg: z.number().default(0), offset: z.number().default(0) };
export const drive = z.preprocess(
  (value) => (typeof value === 'number' ? { waveform: 'sine', amplitude: 0, offset: value } : value),
  z.discriminatedUnion('waveform', [
    table({ waveform: z.enum(['sine', 'triangle', 'square']), ...level }),
    table({ waveform: z.literal('pwm'), ...level, ...pulses }),
    table({ waveform: z.literal('table'), ...tabulated, amplitude: z.number().default(1), offset: level.offset }),
  ]),
);

const phases = z.union([z.number().transform((phase) => [phase, phase, phase]), vector], {
  error: 'must be a number, or one for each axis',
});
const levels = { amplitude: vector, phase_deg: phases.default([0, 0, 0]), offset: vector.default([0, 0, 0]) };
export const field = z.discriminatedUnion('waveform', [
  table({ waveform: z.enum(['sine', 'triangle', 'square']), ...levels }),
  table({ waveform: z.literal('pwm'), ...levels, ...pulses }),
  table({ waveform: z.literal('table'), ...tabulated, amplitude: vector.optional(), offset: levels.offset }),
]);

export type DriveEntry = z.output<typeof drive>;
export type FieldEntry = z.output<typeof field>;
