import { MU_0 } from '../../materials/law.js';
import type { NumberTable } from './numbers.js';

export interface Unit {
  readonly name: string;
  /** The SI unit that it converts to. */
  readonly base: 'A/m' | 'T' | 's' | 'A' | 'V';
  readonly factor: number;
}

const PREFIXES: Partial<Record<string, number>> = {
  '': 1,
  p: 1e-12,
  n: 1e-9,
  u: 1e-6,
  m: 1e-3,
  k: 1e3,
  K: 1e3,
  M: 1e6,
  nano: 1e-9,
  micro: 1e-6,
  milli: 1e-3,
  kilo: 1e3,
};

const AMPERE = '(?:a|amp|ampere)s?(?:-?t|-?turns?)?';
const per = (length: string): string => `${AMPERE}(?:[/_p-]${length}|[.*]?${length}\\^?-1)`;
const UNITS: [spellings: string, name: string, base: Unit['base'], factor: number][] = [
  [per('(?:m|meter|metre)'), 'A/m', 'A/m', 1],
  [per('cm'), 'A/cm', 'A/m', 100],
  [per('mm'), 'A/mm', 'A/m', 1000],
  [per('in(?:ch)?'), 'A/in', 'A/m', 1 / 0.0254],
  ['oe|oe?rsteds?', 'Oe', 'A/m', 1e-4 / MU_0],
  ['t|teslas?|(?:wb|vs)/m\\^?2', 'T', 'T', 1],
  ['gs?|gauss', 'G', 'T', 1e-4],
  ['s|secs?|seconds?', 's', 's', 1],
  ['min|minutes?', 'min', 's', 60],
  ['a|amps?|amperes?', 'A', 'A', 1],
  ['v|volts?', 'V', 'V', 1],
];

/** Micro signs and superscripts as plain letters and digits. */
const plain = (text: string): string =>
  text
    .normalize('NFKC')
    .replaceAll(/[μΜ]/g, 'u')
    .replaceAll('−', '-')
    .replaceAll(/[_ ]per[_ ]/g, '/');

export function unitOf(text: string): Unit | undefined {
  const word = plain(text).replaceAll(/[\s·⋅]/g, '');
  for (const prefix of Object.keys(PREFIXES).filter((each) =>
    (each.length > 1 ? word.toLowerCase() : word).startsWith(each),
  )) {
    const found = UNITS.find(([spellings]) => new RegExp(`^(?:${spellings})$`, 'i').test(word.slice(prefix.length)));
    // In a header of capitals, M may be milli or mega.
    if (!found || (prefix === 'M' && found[2] !== 'A/m')) continue;
    const scale = PREFIXES[prefix] ?? 1;
    const short = Object.keys(PREFIXES).find((each) => PREFIXES[each] === scale);
    return { name: `${short}${found[1]}`, base: found[2], factor: scale * found[3] };
  }
  return undefined;
}

/** What the header says of a column. */
export interface Label {
  readonly text: string;
  /** Its words, without the unit. */
  readonly name: string;
  readonly unit?: Unit;
  /** Text that stands where a unit would, but is none that is known. */
  readonly strange?: string;
}

function labelOf(text: string): Label {
  const label = plain(text).replaceAll('"', '').trim();
  const brackets = [...label.matchAll(/[([{<]([^()[\]{}<>]*)[)\]}>]/g)];
  const inBrackets = brackets.findLast(([, inner]) => inner !== 't' && unitOf(inner));
  const scale = /rms|\beff\b|\b10\^|[x×*]\s*1[0e]|\b1e-?\d/i.test(label) ? label : undefined;
  if (inBrackets && !scale)
    return { text, name: label.replace(inBrackets[0], ' ').trim(), unit: unitOf(inBrackets[1]) };
  // SPICE names a current or a voltage by its part or node.
  const spice = /^([IV])\((?![a-z]?[av]\w?\))[\w,:]+\)$/i.exec(label)?.[1].toUpperCase();
  if (spice) return { text, name: label, unit: unitOf(spice === 'I' ? 'A' : 'V') };
  // As in "H in kA/m", "B/mT" and "time_s". Alone, "t" is a time.
  for (const { index, 0: gap } of scale ? [] : label.matchAll(/^|[\s_/,:]+/g)) {
    const rest = label.slice(index + gap.length).replace(/^\((.*)\)$|\.$|,.*/, '$1');
    const unit = rest === 't' && index === 0 ? undefined : unitOf(rest);
    if (unit) return { text, name: label.slice(0, index), unit };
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
 * `isName` tells a column's name from the words of a title.
 */
export function labelsOf({ header, width }: NumberTable, isName: (name: string) => boolean): Label[] {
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
    return { text: named?.text ?? '', name: named?.name ?? '', unit: measured?.unit, strange: measured?.strange };
  });
}

/** Units that the text names in passing, as in "Units: Oe and kG". A single letter counts only after "in" or in brackets. */
export function mentionedUnits({ header, notes }: NumberTable): Unit[] {
  const text = plain([...header, ...notes].join('\n')).replace(/\bcgs\b|\bgaussian\b/i, (word) =>
    /\bOe|gauss\b|\bkG\b/i.test(header.join()) ? word : 'Oe, gauss',
  );
  const words = text.matchAll(/(\bin\s+|[([]|\d\s*)?\b(\p{L}[\p{L}/]*)(?![\w-])/gu);
  const units = [...words].flatMap(([, before = '', word]) =>
    /\d/.test(before) || word === 't' || (word.length === 1 && !before) ? [] : (unitOf(word) ?? []),
  );
  return [...new Map(units.map((unit) => [unit.name, unit])).values()];
}
