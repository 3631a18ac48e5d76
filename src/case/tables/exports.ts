import { partSuffix } from './cells.js';
import { FIGURE, refuseLine, withoutSuffixes, type Line, type TextFile } from './rows.js';
import { unitOf, type Unit } from './units.js';

// What oscilloscopes and circuit simulators write, brought into the form of a plain table.

const separatorOf = (text: string): string => /[;\t]/.exec(text)?.[0] ?? ',';
const isNumber = (word: string): boolean => FIGURE.test(partSuffix(word).figure);

/** SPICE's PWL(t1 v1 t2 v2 …), or such a list on one line, with a pair to a line. */
function pairs({ file, lines }: TextFile): readonly Line[] {
  const code = lines.filter(({ text }) => /\S/.test(text) && !/^\s*[*#;]/.test(text));
  const command = code.find(({ text }) => /\brepeat\s+for|\b(time|value)_scale_factor/i.test(text));
  if (command)
    refuseLine(
      file,
      command.line,
      'the commands of a PWL source are not read. List its points alone, and set repeat, units or amplitude.',
    );
  const start = code.findIndex(
    ({ text }, k) =>
      /\bPWL\s*(\([\s(]*([-+.\d]|$)|\s[-+.\d]\S*\s+[-+.\d])/i.test(text) ||
      (/\bPWL\s*$/i.test(text) && /^\+\s/.test(code.at(k + 1)?.text ?? '')),
  );
  if (start < 0 && (code.length !== 1 || /;|\d,\d.*\s/.test(code[0].text))) return lines;
  const words = code.slice(Math.max(start, 0)).flatMap(({ text, line }) =>
    text
      .replace(/^.*\bPWL|^\s*\+(?=[\s(])|;.*/gi, '')
      .split(/[\s,()]+/)
      .filter(Boolean)
      .map((word) => ({ word, line })),
  );
  const odd = words.find(({ word }) => !isNumber(word));
  if (start < 0 && (odd || words.length < 4)) return lines;
  if (odd)
    refuseLine(
      file,
      odd.line,
      `"${odd.word.slice(0, 40)}" is no number. Keep the points of one PWL source alone, and set repeat or shift.`,
    );
  if (words.length % 2 === 1)
    refuseLine(file, words[words.length - 1].line, 'the last time has no value. Mend the list.');
  return words.flatMap(({ word, line }, k) => (k % 2 === 0 ? { text: `${word}\t${words[k + 1].word}`, line } : []));
}

/** Tektronix writes its settings in three columns beside the rows of each channel. They move above them. */
function sideColumns(lines: readonly Line[]): readonly Line[] {
  const first = lines.at(0)?.text ?? '';
  const separator = separatorOf(first);
  const isSide = (k: number): boolean => k % 6 < 3;
  if (
    !/^"?Record Length/i.test(first) ||
    !first
      .split(separator)
      .slice(3, 5)
      .some((cell) => isNumber(cell.trim()))
  )
    return lines;
  const split = lines.map(({ text, line }) => ({ cells: text.split(separator), line }));
  const settings = split.flatMap(({ cells, line }) =>
    cells.flatMap((name, k) => (k % 6 === 0 && /units/i.test(name) ? { text: `${name},${cells[k + 1]}`, line } : [])),
  );
  const rows = split.map(({ cells, line }) => ({
    text: cells.map((cell, k) => (isSide(k) ? '' : cell.trim())).join(separator),
    line,
  }));
  return [...settings, ...rows];
}

/** Rigol writes Start and Increment as two more columns, which only its header fills. They move above it. */
function startAndIncrement(lines: readonly Line[]): readonly Line[] {
  const at = lines.slice(0, 30).findIndex(({ text }) => /[,;\t][ "]*Start[ "]*[,;\t][ "]*Increment/i.test(text));
  if (at < 0 || at + 1 === lines.length) return lines;
  const separator = separatorOf(lines[at].text);
  const [names, units] = [at, at + 1].map((k) => lines[k].text.split(separator));
  const width = names.findIndex((name) => /^\W*Start\W*$/i.test(name));
  const { line } = lines[at + 1];
  return [
    ...lines.slice(0, at),
    ...[width, width + 1].map((k) => ({ text: `${names[k]} = ${units[k]}`, line })),
    ...[names, units].map((cells) => ({ text: cells.slice(0, width).join(separator), line })),
    ...lines.slice(at + 2),
  ];
}

/** Newer ones end their labels with "t0 = …, tInc = …". */
function trailingSettings(lines: readonly Line[]): readonly Line[] {
  const [, labels, settings = ''] = /^(.*?)[,;\s]+(t0\s*=.*)/.exec(lines.at(0)?.text.slice(0, 500) ?? '') ?? [];
  return settings ? [{ text: settings, line: 1 }, { text: labels, line: 1 }, ...lines.slice(1)] : lines;
}

/** ngspice prints its header again on each page. */
function onePage(lines: readonly Line[]): readonly Line[] {
  const at = lines.slice(0, 100).findIndex(({ text }) => /^Index\s+time\b/.test(text));
  if (at < 0) return lines;
  const header = new Set(lines.slice(0, at + 1).map(({ text }) => text.trim()));
  return lines.filter(({ text }, k) => k <= at || !header.has(text.trim()));
}

export const asPlainTable = (source: TextFile): TextFile => ({
  ...source,
  lines: onePage(trailingSettings(startAndIncrement(sideColumns(pairs(source))))),
});

/** Whether the rows hold one number each. A comma parts two unless it is said to be decimal. */
export function isOneColumn({ lines }: TextFile, decimal?: string): boolean {
  const lone =
    decimal === ',' ? /^\s*"?[-+]?[\d.,]+(e[-+]?\d+)?"?[;\s]*$/i : /^\s*"?[-+]?[\d.]+(e[-+]?\d+)?"?[,;\s]*$/i;
  const rows = lines.filter(({ text }) => /^\s*"?[-+.]?\d/.test(text));
  return rows.length > 2 && rows.every(({ text }) => lone.test(withoutSuffixes(text)));
}

/** A line of the header that holds a setting of the instrument, and so no labels. */
export const isSetting = (line: string): boolean =>
  /^\W*((horizontal|vertical|probe|trigger|record|sampl\w+) (units?|scale|offset|position|atten\w*|point|length|interval|rate)|[xy] ?(units|inc|org|disp\w*)|(start|increment|t0)\W*=)/i.test(
    line,
  );

export interface Settings {
  /** Of the samples, in seconds. */
  readonly interval?: number;
  readonly start?: number;
  /** Of all channels. */
  readonly unit?: Unit;
}

/** The value of the setting with one of these names, as in "Sample Interval,CH1:4e-9" or "dt (us) = 2". */
function settingOf(header: readonly string[], names: string, base: Unit['base']): number | undefined {
  const pattern = new RegExp(
    String.raw`(?:^|[,;\t])[\s"]*(?:${names})[\s"]*(?:[([](.{1,9}?)[)\]])?[\s"]*[,;:=\t][,;\s"]*(?:CH\d:\s*)?([-+]?\d*[.,]?\d+(?:e[-+]?\d+)?)"?[ ,;\t]?"?(\p{L}[\p{L}/]*(?![\p{L}\d/]|\s*=))?`,
    'iu',
  );
  const found = header.map((line) => pattern.exec(line)).find(Boolean);
  if (!found) return undefined;
  const { figure, suffix } = partSuffix(found[2] + (found.at(3) ?? found.at(1) ?? ''));
  // Between commas, a comma is not decimal.
  const value =
    Number(/^[^\d]*,/.test(found[0].slice(1)) ? figure.split(',')[0] : figure.replace(',', '.')) *
    (suffix?.factor ?? 1);
  return Number.isFinite(value) && (suffix?.base ?? base) === base ? value : undefined;
}

export function settingsOf(header: readonly string[]): Settings {
  const rate = settingOf(header, 'sampl(?:e|ing)[ _]?(?:rate|frequency)', 'Hz');
  const interval =
    settingOf(
      header,
      '(?:sampl(?:e|ing)|time)[ _]?(?:interval|period|step)|[xt]?[ _]?inc(?:rement)?|delta[ _]?[xt]|dt',
      's',
    ) ??
    (rate && 1 / rate);
  const units = header.flatMap((line) =>
    (
      /^\W*(?:vertical |y ?)units?\W+(.*)/i
        .exec(line)?.[1]
        .replaceAll(/CH\d:/g, '')
        .match(/\p{L}+/gu) ?? []
    ).map(unitOf),
  );
  return {
    interval: interval !== undefined && interval > 0 ? interval : undefined,
    start: settingOf(header, 'start|t0|x0|x[ _]?or(?:g|igin)', 's'),
    unit: units.every((unit) => unit?.name === units[0]?.name) ? units.at(0) : undefined,
  };
}
