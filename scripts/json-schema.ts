import { z } from 'zod';
import { cellCase, deviceCase } from '../src/case/schema/case.js';
import { material } from '../src/case/schema/materials.js';

/** The heading of the manual under which the keys of a table stand, if it is not the table's own name. */
const SECTIONS: Partial<Record<string, string>> = {
  current: 'Waveforms',
  voltage: 'Waveforms',
  field: 'Waveforms',
  flux: 'Waveforms',
};

/** The library is consulted before a case is validated. Any key may stand beside `library`, and in part. */
const FROM_LIBRARY = z.looseObject({ library: z.string() });
const withLibrary = { materials: z.record(z.string(), z.union([material, FROM_LIBRARY])).default({}) };

/** Key → the last cell of its row, for each section of the manual. */
function meaningsIn(manual: string): { heading: string; meanings: Map<string, string> }[] {
  return manual.split(/^## /m).map((section) => {
    const rows = section.split('\n').map((line) => line.split(/(?<!\\)\|/).slice(1, -1));
    const entries = rows.flatMap((cells) =>
      [...(cells.at(0) ?? '').matchAll(/`(\w+)`/g)].map(([, key]): [string, string] => [
        key,
        cells[cells.length - 1].trim().replaceAll(/\[([^\]]*)\]\([^)]*\)/g, '$1'),
      ]),
    );
    return { heading: section.split('\n')[0], meanings: new Map(entries.reverse()) };
  });
}

/** The JSON Schema of a case, for editors. Its descriptions come from the tables of docs/case.md. */
export function jsonSchema(manual: string): unknown {
  const sections = meaningsIn(manual);
  const describe = (node: unknown, path: string[]): void => {
    if (typeof node !== 'object' || node === null) return;
    const { properties = {}, ...rest } = node as { properties?: Record<string, { description?: string }> };
    for (const [key, property] of Object.entries(properties)) {
      const near = path.flatMap((name) =>
        sections.filter(({ heading }) => heading.includes(SECTIONS[name] ?? `[${name}`)),
      );
      property.description = [...near, ...sections].map(({ meanings }) => meanings.get(key)).find(Boolean);
      describe(property, SECTIONS[key] ? [key, ...path] : [...path, key]);
    }
    for (const part of Object.values(rest)) describe(part, path);
  };
  const schema = z.toJSONSchema(z.union([deviceCase.extend(withLibrary), cellCase.extend(withLibrary)]), {
    io: 'input',
    target: 'draft-7',
    // A list may be given as its one item, and a constant drive as its value.
    override({ zodSchema, jsonSchema: node }) {
      if (!(zodSchema instanceof z.ZodPipe && zodSchema.in instanceof z.ZodTransform)) return;
      const { default: initial, ...whole } = node;
      for (const key of Object.keys(whole)) Reflect.deleteProperty(node, key);
      Object.assign(node, { default: initial, anyOf: [whole, whole.items ?? { type: 'number' }] });
    },
  });
  describe(schema, []);
  return { title: 'A case of mesoflux', ...schema };
}
