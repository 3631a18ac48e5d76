import { z } from 'zod';
import { table } from '../validation.js';
import { curveFile } from './materials.js';
import { oneOrMore, positive, tableFile } from './values.js';

const wanted = z.union([
  z.number(),
  z.string(),
  table({ from: z.number().optional(), to: z.number().optional() }).refine(
    ({ from = -Infinity, to = Infinity }) => from <= to,
    '"from" must not be above "to"',
  ),
]);
const rows = z.record(
  z.string(),
  z.union([wanted, z.array(wanted).min(1)], {
    error: 'must be a number, text in quotes, a range such as { from = 0, to = 400 }, or a list of these',
  }),
);

const sheetKeys = {
  rows: rows.optional(),
  sheet: z
    .union([z.string(), z.int().positive()], { error: 'must be the name of a sheet, or its number from 1' })
    .optional(),
  decimal: tableFile.decimal,
};

/** What each column holds, or the column of some of these, by its label or its number. */
function columnsOf<const Role extends string>(
  roles: readonly [Role, ...Role[]],
): z.ZodOptional<z.ZodType<(Role | '')[] | Partial<Record<Role, string | number>>>> {
  const error = `must say what each column holds, or name some columns, as in { ${roles[0]} = "its label" }. A column may hold: ${roles.join(', ')}, or "" to be skipped`;
  const place = z.union([z.string(), z.int().positive()]);
  return z.union([z.array(z.enum([...roles, ''])), z.partialRecord(z.enum(roles), place)], { error }).optional();
}

/** In any order: each is known by its quantity. */
const units = z.array(z.string()).optional();
const file = z.string().min(1);
const noFormula = z.undefined().optional();
const orPath = <Entry>(entry: z.ZodType<Entry>): z.ZodType<Entry> =>
  z.preprocess((value) => (typeof value === 'string' ? { file: value } : value), entry);

const FLUXES = ['B', 'J', 'Bpp', 'Jpp'] as const;
const axis = z.enum(['frequency', ...FLUXES]);
const duty = z
  .number()
  .refine((share) => share === -1 || (share > 0 && share < 1), 'must be between 0 and 1, or -1 for a sine');
const pointShape = {
  ...sheetKeys,
  columns: columnsOf(['frequency', ...FLUXES, 'loss', 'duty', 'bias', 'H']),
  units,
  frequency: positive.optional(),
  duty: duty.optional(),
  bias: z.number().optional(),
};
export const pointKeys = table(pointShape);

const lossFile = table(
  {
    file,
    ...pointShape,
    grid: z
      .array(axis)
      .length(2)
      .refine(
        ([down, across]) => (down === 'frequency') !== (across === 'frequency'),
        'one of the two must be "frequency", and the other a flux density',
      )
      .optional(),
    formula: noFormula,
  },
  { a: 'formula = "steinmetz" or "micrometals"' },
);

const span = (most: number, unit: string): z.ZodType<number[]> =>
  z
    .array(positive.max(most, `must be at most ${most}: the range is in ${unit}, whatever the formula's units are`))
    .length(2)
    .refine(([least, greatest]) => least < greatest, 'give the least value first');
const sampled = {
  units: z.array(z.string(), { error: 'must list those of f, B and the loss, as in ["kHz", "T", "mW/cm3"]' }).length(3),
  range: z.preprocess((value) => value ?? {}, table({ frequency: span(1e10, 'Hz'), flux: span(2.5, 'T') })),
};
const amount = z.number().nonnegative();
const lossFormulas = [
  table({
    formula: z.literal('steinmetz'),
    a: positive,
    b: z.number().min(1).max(5),
    c: z.number().min(0.5).max(4),
    ...sampled,
  }),
  table({ formula: z.literal('micrometals'), a: amount, b: amount, c: amount, d: amount, ...sampled }),
] as const;

const curve = table({ ...curveFile, ...sheetKeys });
const loops = table({
  file,
  ...sheetKeys,
  columns: columnsOf(['H', 'B', 'J', 'loop', 'frequency', 'time']),
  units,
  frequency: amount.optional(),
});
const biasFile = table(
  { file, ...sheetKeys, columns: columnsOf(['H', 'mu', 'share', 'percent']), units, formula: noFormula },
  { a: 'formula = "magnetics" or "micrometals"' },
);
const biasFormula = table({
  formula: z.enum(['magnetics', 'micrometals']),
  a: positive.default(0.01),
  b: positive,
  c: z.number().min(0.5).max(5),
  d: z.number().default(0),
  units: z.array(z.string(), { error: 'must list that of H, as ["A/m"] or ["Oe"]' }).length(1),
  range: table({
    bias: z
      .array(amount)
      .length(2)
      .refine(([least, greatest]) => least < greatest, 'give the least value first'),
  }).optional(),
});

export const fitTable = table({
  material: z.string().min(1),
  source: z.string().optional(),
  losses: oneOrMore(orPath(z.discriminatedUnion('formula', [lossFile, ...lossFormulas]))).default([]),
  curve: orPath(curve).optional(),
  loops: oneOrMore(orPath(loops)).default([]),
  bias_curve: orPath(z.discriminatedUnion('formula', [biasFile, biasFormula])).optional(),
  initial_permeability: z.number().gt(1).optional(),
  saturation: positive.max(2.5, 'must be at most 2.5: it is the polarisation in T').optional(),
}).refine(({ losses, loops }) => losses.length + loops.length > 0, 'there is nothing to fit. Give losses, or loops');

export type FitEntry = z.output<typeof fitTable>;
export type PointKeys = z.output<typeof pointKeys>;
export type SheetKeys = z.output<z.ZodObject<typeof sheetKeys>>;
export type LossFile = z.output<typeof lossFile>;
export type LossFormula = z.output<(typeof lossFormulas)[number]>;
export type CurveFile = z.output<typeof curve>;
export type LoopsFile = z.output<typeof loops>;
export type BiasFile = z.output<typeof biasFile>;
export type BiasFormula = z.output<typeof biasFormula>;
