import { InputError } from '../../errors.js';
import { suggestion } from '../suggest.js';
import { endOfExpression, withBlankStrings } from './script.js';

export type Parameters = Readonly<Record<string, number | string>>;

/** What a name holds at the script's end. */
export interface Ending {
  readonly number?: number;
  readonly text?: string;
}

/** The place of each constant's name in a DefineConstant list. */
function declarations(code: string): Map<number, string> {
  const found = new Map<number, string>();
  for (const { index, 0: opening } of code.matchAll(/\bDefineConstant\s*[[(]/g)) {
    for (let k = index + opening.length - 1, more = true; more; more = code[k] === ',') {
      const end = endOfExpression(code, k + 1);
      const name = /\w+/.exec(code.slice(k + 1, end));
      if (name) found.set(k + 1 + name.index, name[0]);
      k = end;
    }
  }
  return found;
}

/** A test is a condition, and an update such as gap = gap / 1000 keeps the value's effect. */
type Role = 'declaration' | 'overwrite' | 'update' | 'test' | 'use';

/** What the script does at each place that has the name, in the order of its text. */
function rolesOf(name: string, code: string): Role[] {
  const declared = declarations(code);
  // In Gmsh, r~{1} is r_1.
  const stem = /^(\w+?)(_\d+)+$/.exec(name)?.[1];
  const word = `(?<![\\w.])(?:${name}\\b${stem ? `|${stem}(?:_\\d+)*(?:~\\{[^}]*\\})+` : ''})`;
  return [...code.matchAll(new RegExp(word, 'g'))].flatMap(({ index, 0: match }): Role | [] => {
    const before = code.slice(code.lastIndexOf(';', index) + 1, index);
    const after = code.slice(index + match.length, endOfExpression(code, index + match.length) + 1);
    if (declared.has(index) || /\bExists\s*[([]\s*$/.test(before)) return 'declaration';
    if (/^\s*([-+*/]=|\+\+|--)/.test(after)) return 'update';
    if (/^\s*(\(\s*\)|\[\s*\])?\s*=(?!=)/.test(after)) return new RegExp(word).test(after) ? 'update' : 'overwrite';
    if (/\bFor\s+$/.test(before)) return 'overwrite';
    // A message changes no mesh, unless it goes to a file.
    if (/\b(Printf|Warning|Error)\s*\(/.test(before) && !/^[^;]*\)\s*>/.test(code.slice(index))) return [];
    const isTest = [...before.matchAll(/\b(Else)?If\s*\(/g)].some(
      (test) => endOfExpression(before, test.index + test[0].length) === before.length,
    );
    return isTest ? 'test' : 'use';
  });
}

/**
 * Refuses the parameters that do not reach the mesh, of which Gmsh says nothing. Some faults show in the code of the
 * scripts, and the others in the `endings` that Gmsh gave.
 */
export function checkParameters(
  parameters: Parameters,
  scripts: string,
  endings: Readonly<Partial<Record<string, Ending>>>,
  script: string,
  referrer: string,
  notify: (text: string) => void,
): void {
  const code = withBlankStrings(scripts);
  for (const [name, given] of Object.entries(parameters)) {
    const place = `${referrer}.parameters.${name}: ${script}`;
    const refuse = (problem: string): never => {
      throw new InputError(`${place} ${problem}`);
    };
    const roles = /^[a-z_]\w*$/i.test(name) ? rolesOf(name, code) : [];
    if (!roles.includes('declaration') && (roles.length === 0 || roles.includes('overwrite'))) {
      const known = [...new Set(declarations(code).values())];
      const others = known.length > 0 ? ` Its parameters are: ${known.join(', ')}.${suggestion(name, known)}` : '';
      refuse(`has no such parameter. Declare it there with DefineConstant[ ${name} = ... ].${others}`);
    }
    const exists = new RegExp(`\\bExists\\s*[([]\\s*${name}\\b`).test(code);
    const isSwitch = exists && !roles.includes('overwrite');
    if (!roles.includes('use') && !roles.includes('test') && !isSwitch && !/\b(S2N|StringToName)\b/.test(code))
      refuse('declares it and never uses it, so the mesh would not change. Use it there, or remove the parameter.');

    const { number, text } = Object.hasOwn(endings, name) ? (endings[name] ?? {}) : {};
    if (typeof given === 'string' && number !== undefined)
      refuse(
        `takes a number here, and Gmsh would ignore the text "${given}". Give one number, with a decimal point and with no unit or quotes.`,
      );
    if (typeof given === 'number' && text !== undefined)
      refuse(`takes text here, and Gmsh would ignore the number ${given}. Put it in quotes: ${name} = "${given}".`);
    const last = number ?? text ?? given;
    if (last === given || !roles.includes('overwrite')) continue;
    const change = `sets it to ${JSON.stringify(last)}, in place of the ${JSON.stringify(given)} that is given`;
    if (!roles.slice(0, roles.lastIndexOf('overwrite')).includes('use') || roles.includes('update'))
      refuse(`${change}. Remove that assignment, or give a value that the script keeps.`);
    notify(`Warning: ${place} uses it, and later ${change}. Check that this is meant.`);
  }
}
