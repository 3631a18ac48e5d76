import { MU_0 } from '../../materials/law.js';

export interface Unit {
  readonly name: string;
  /** The SI unit that it converts to. */
  readonly base: 'A/m' | 'T' | 's' | 'A' | 'V' | 'Hz' | 'W/kg' | 'W/m³';
  readonly factor: number;
  /** Only some cells say so, and not the header or a key. */
  readonly ofCells?: boolean;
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
  G: 1e9,
  nano: 1e-9,
  micro: 1e-6,
  milli: 1e-3,
  kilo: 1e3,
};

const AMPERE = '(?:a|amp|ampere)s?(?:-?t|-?turns?)?';
const per = (length: string): string => `${AMPERE}(?:[/_p-]${length}|[.*]?${length}\\^?-1)`;
const wattsPer = (what: string, power = ''): string =>
  `w(?:atts?)?(?:[/_p]${what}\\^?${power}|[.*]?${what}\\^?-${power || 1})`;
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
  ['hz|hertz|(?:sa?|samples)/s', 'Hz', 'Hz', 1],
  [wattsPer('kg'), 'W/kg', 'W/kg', 1],
  [wattsPer('g'), 'W/g', 'W/kg', 1000],
  [wattsPer('(?:lbs?|pound)'), 'W/lb', 'W/kg', 1 / 0.45359237],
  [wattsPer('m', '3'), 'W/m³', 'W/m³', 1],
  [wattsPer('dm', '3'), 'W/dm³', 'W/m³', 1e3],
  [`${wattsPer('cm', '3')}|w[/_p]ccm?`, 'W/cm³', 'W/m³', 1e6],
  [wattsPer('mm', '3'), 'W/mm³', 'W/m³', 1e9],
];
const PATTERNS = UNITS.map(([spellings]) => new RegExp(`^(?:${spellings})$`, 'i'));

export const QUANTITIES = {
  s: 'time',
  A: 'current',
  V: 'voltage',
  'A/m': 'field',
  T: 'flux density',
  Hz: 'frequency',
  'W/kg': 'loss by mass',
  'W/m³': 'loss by volume',
};

/** Micro signs and superscripts as plain letters and digits. */
export const plain = (text: string): string =>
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
    const found = UNITS.find((_, k) => PATTERNS[k].test(word.slice(prefix.length)));
    // In a header of capitals, M may be milli or mega.
    if (!found || (prefix === 'M' && found[2] !== 'A/m' && found[2] !== 'Hz')) continue;
    if (prefix === 'G' && found[2] !== 'Hz') continue;
    const scale = PREFIXES[prefix] ?? 1;
    const short = Object.keys(PREFIXES).find((each) => PREFIXES[each] === scale);
    return { name: `${short}${found[1]}`, base: found[2], factor: scale * found[3] };
  }
  return undefined;
}

/** What follows a number: a unit, or a bare factor as in SPICE. The factor is NaN where M may be milli or mega. */
export type Suffix = Unit | { readonly name: string; readonly base?: undefined; readonly factor: number };

const SPICE = new Map(Object.entries({ f: 1e-15, p: 1e-12, n: 1e-9, u: 1e-6, m: 1e-3, k: 1e3, meg: 1e6 }));

/** T and G are tesla and gauss, never tera and giga. */
function parseSuffix(text: string): Suffix | undefined {
  const name = plain(text);
  const unit = unitOf(name);
  if (unit) return unit;
  // SPICE takes its factors in either case.
  const [, prefix = '', rest = ''] = /^(meg|[fpnumk])(.*)$/i.exec(name) ?? [];
  const factor = prefix === 'M' ? NaN : SPICE.get(prefix.toLowerCase());
  if (factor === undefined) return undefined;
  if (rest === '') return { name, factor };
  const after = unitOf(rest);
  return after?.factor === 1 ? { name, base: after.base, factor } : undefined;
}

const parsed = new Map<string, Suffix | undefined>();

/** A column repeats a few suffixes a million times, so they are remembered. */
export function suffixOf(text: string): Suffix | undefined {
  if (parsed.size > 1000) parsed.clear();
  if (!parsed.has(text)) parsed.set(text, parseSuffix(text));
  return parsed.get(text);
}
