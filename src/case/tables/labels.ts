import type { NumberTable } from './numbers.js';
import { plain, unitOf, type Unit } from './units.js';

/** What the header says of a column. */
export interface Label {
  readonly text: string;
  /** Its words, without the unit. */
  readonly name: string;
  readonly unit?: Unit;
  /** Text that stands where a unit would, but is none that is known. */
  readonly strange?: string;
}

/** SPICE names a current or a voltage by its part or node, as in I(V1) and V(a). I(mA) and V(kVp) are no such names. */
function spiceUnit(label: string): Unit | undefined {
  const [, kind, inner = ''] = /^-?(V|I[bcdegsx]?)\(([\w,:.+-]+)\)$/i.exec(label) ?? [];
  if (inner === '' || /rms|eff|^1e|^x1[0e]/i.test(inner)) return undefined;
  const isVoltage = /^v/i.test(kind);
  const isUnit = isVoltage
    ? /^[a-z]?v[a-z]?$/i.test(inner) || unitOf(inner)?.base === 'V'
    : /^[a-z]?a[a-z]?$/i.test(inner) || unitOf(inner);
  return isUnit ? undefined : unitOf(isVoltage ? 'V' : 'A');
}

export function labelOf(text: string): Label {
  const label = plain(text).replaceAll('"', '').trim();
  const spice = spiceUnit(label);
  if (spice) return { text, name: label, unit: spice };
  // These end like units.
  if (/^(channel|kanal|canal) [a-h]$/i.test(label)) return { text, name: label };
  const brackets = [...label.matchAll(/[([{<]([^()[\]{}<>]*)[)\]}>]/g)];
  const inBrackets = brackets.findLast(([, inner]) => inner !== 't' && unitOf(inner));
  const scale = /rms|\beff\b|\b10\^|[x×*]\s*1[0e]|\b1e-?\d/i.test(label) ? label : undefined;
  if (inBrackets && !scale)
    return { text, name: label.replace(inBrackets[0], ' ').trim(), unit: unitOf(inBrackets[1]) };
  // As in "H in kA/m", "B/mT" and "time_s". Alone, "t" is a time.
  for (const { index, 0: gap } of scale ? [] : label.matchAll(/^|[\s_/,:]+/g)) {
    const rest = label.slice(index + gap.length).replace(/^\((.*)\)$|\.$|,.*/, '$1');
    const unit = rest === 't' && index === 0 ? undefined : unitOf(rest);
    // Hz is also a component of the field.
    if (unit && (unit.base !== 'Hz' || /^f(req\w*)?\b/i.test(label.slice(0, index))))
      return { text, name: label.slice(0, index), unit };
  }
  const strange =
    scale ??
    brackets.findLast(([, inner]) => !/^(t|H|B|J|M|peak|-|)$/.test(inner))?.[1] ??
    /(?:^\w+\s*\/|\sin\s)\s*(\S.*)/.exec(label)?.[1];
  return { text, name: label, strange };
}

/** Ways to part a line of labels. The last keeps a name together with the unit after it. */
const SPLITS: ((line: string) => string[])[] = [
  ...[/\t/, /\t+/, /;/, /\|/, /,(?![^([]*[)\]])(?=(?:[^"]*"[^"]*")*[^"]*$)/, /\s{2,}/, /\s(?:vs\.?|versus|and)\s/].map(
    (separator) => (line: string) => line.split(separator),
  ),
  (line) => line.match(/"[^"]*"/g) ?? [],
  (line) => line.match(/[([][^)\]]*[)\]]|[^\s([]+(?:\s*[([][^)\]]*[)\]]|\s+in\s+\S+|\s+\/\s+\S+)?/g) ?? [],
  (line) => line.match(/\S+\s+\S+/g) ?? [],
];

/**
 * The labels of a table's columns, from the header lines nearest to its rows: one may hold names, and another units.
 * Where they give no unit, the cells may. `isName` tells a column's name from the words of a title.
 */
export function labelsOf(table: NumberTable, isName: (name: string) => boolean): Label[] {
  const { header, width } = table;
  const isLabel = ({ name, unit }: Label): boolean => unit !== undefined || isName(name);
  const lines = header
    .slice(-6)
    .reverse()
    .flatMap((line) => {
      const cells = line.replace(/^\s*(columns?|units?|variables|fields)\s*[:=]|[\s,;|]+$/gi, '');
      const ways = [cells, cells.trim()]
        .flatMap((text) => SPLITS.map((split) => split(text)))
        .filter(({ length }) => length === width)
        .map((texts) => texts.map((text) => labelOf(text.trim())));
      const labels =
        ways.find((way) => way.filter(isLabel).length >= 2) ??
        (/[,;|\t]/.test(cells) && line === header.at(-1) ? ways.at(0) : undefined);
      // Beside a bare unit, any other word is one too.
      const ofUnits = labels?.some(({ name, unit }) => unit && name === '');
      return labels
        ? [
            labels.map((label) =>
              ofUnits && !isLabel(label) && label.name ? { ...label, name: '', strange: label.name } : label,
            ),
          ]
        : [];
    });
  return Array.from({ length: width }, (_, k) => {
    const own = lines.map((labels) => labels[k]);
    const named = own.find(({ name }) => isName(name)) ?? own.find(({ name }) => name !== '');
    const measured = own.find(({ unit, strange }) => unit ?? strange);
    const unit = measured ? measured.unit : table.unitIn(k);
    return { text: named?.text ?? '', name: named?.name ?? '', unit, strange: measured?.strange };
  });
}

/** Units that the text names in passing, as in "Units: Oe and kG". A single letter counts only after "in" or in brackets. */
export function mentionedUnits({ header, notes }: Pick<NumberTable, 'header' | 'notes'>): Unit[] {
  const text = plain([...header, ...notes].join('\n')).replace(/\bcgs\b|\bgaussian\b/i, (word) =>
    /\bOe|gauss\b|\bkG\b/i.test(header.join()) ? word : 'Oe, gauss',
  );
  const words = text.matchAll(/(\bin\s+|[([]|\d\s*)?\b(\p{L}[\p{L}/]*)(?![\w-])/gu);
  const units = [...words].flatMap(([, before = '', word]) =>
    /\d/.test(before) || word === 't' || (word.length === 1 && !before) ? [] : (unitOf(word) ?? []),
  );
  return [...new Map(units.map((unit) => [unit.name, unit])).values()];
}
