import { z } from 'zod';
import { spaceOfCell, type MeshedCell } from '../cell/model.js';

// The shapes that stored models of a cell must have. Kernels trust the lengths of their arrays.

export const doubles = (length?: number): z.ZodType<Float64Array> =>
  z.instanceof(Float64Array).refine((values) => values.length === (length ?? values.length));

/** Of a basis on the cell's unknowns. */
export function basisShape(cell: MeshedCell): z.ZodType<{ rows: number }> {
  const { free, ports } = spaceOfCell(cell);
  return z
    .object({ rows: z.int().min(ports), columns: z.literal(free + ports), data: doubles() })
    .refine(({ rows, columns, data }) => data.length === rows * columns);
}

export function modalShape({ mesh: { dim } }: MeshedCell): z.ZodType {
  return z
    .object({ dim: z.literal(dim), permeability: doubles(dim * dim), rates: doubles(), couplings: doubles() })
    .refine(({ rates, couplings }) => couplings.length === dim * rates.length);
}

export function trainedShape(cell: MeshedCell): z.ZodType {
  const dim = z.literal(cell.mesh.dim);
  const law = z.object({
    chi: z.number(),
    saturation: z.union([z.number(), z.literal(Infinity)]),
    curve: doubles()
      .refine(({ length }) => length >= 8 && length % 4 === 0)
      .optional(),
    parts: doubles()
      .refine(({ length }) => length > 0 && length % 4 === 0)
      .optional(),
  });
  const cubatures = z.array(z.object({ dim, law, weights: doubles(), shapes: doubles() }));
  const model = z.object({
    dim,
    volume: z.number().positive(),
    size: z.int(),
    mass: doubles(),
    curl: doubles(),
    cubatures,
  });
  return z
    .object({ model, basis: basisShape(cell) })
    .refine(
      ({ model: { size, mass, curl, cubatures: rules }, basis }) =>
        basis.rows === size &&
        [mass, curl].every(({ length }) => length === (size * (size + 1)) / 2) &&
        rules.every(({ weights, shapes }) => shapes.length === weights.length * cell.mesh.dim * size),
    );
}
