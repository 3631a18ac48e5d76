import { z } from 'zod';

export const positive = z.number().positive();
export const vector = z.array(z.number()).min(2).max(3);
const groupName = z.union([z.string(), z.int().transform(String)], {
  error: 'must be the name or number of a physical group',
});
export const oneOrMore = <Item>(item: z.ZodType<Item>): z.ZodType<Item[]> =>
  z.preprocess((value) => (Array.isArray(value) || value === undefined ? value : [value]), z.array(item));
export const groupNames = oneOrMore(groupName);
export const regions = z.record(z.string(), z.string());

export const tableFile = {
  file: z.string(),
  units: z.array(z.string()).length(2).optional(),
  decimal: z.enum(['.', ',']).optional(),
};
