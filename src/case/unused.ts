import { isLinearCell } from '../cell/model.js';
import { compositesOf, type Model } from '../macro/model.js';
import type { Context } from './context.js';
import { pathOf, type Overrides } from './overrides.js';
import { deviceCase, type Case, type MaterialFile } from './schema/case.js';
import { suggestion } from './suggest.js';

// Keys that are valid, and yet have no effect in their case. One that holds its default is passed over.

/** A key, and the reason why it has no effect. */
type Unused = readonly [key: string, reason: string];

const when = (condition: boolean, key: string, reason: string): Unused[] => (condition ? [[key, reason]] : []);

function warn({ file, notify }: Context, unused: readonly Unused[]): void {
  for (const [key, reason] of unused) notify(`Warning: ${file}: ${key} has no effect: ${reason}`);
}

/** Some materials, and those within their cells. */
function withParts({ materials }: Pick<Case, 'materials'>, names: readonly string[]): string[] {
  const parts = names.flatMap((name) => {
    const material = Object.hasOwn(materials, name) ? materials[name] : undefined;
    return material?.law === 'cell' ? Object.values(material.regions) : [];
  });
  return [...new Set([...names, ...parts])];
}

/** A file may hold materials for other cases. But to set a key of one is a slip, often of its name. */
function setInVain(set: Overrides, used: readonly string[]): Unused[] {
  return Object.keys(set).flatMap((key) => {
    const [table, name = ''] = pathOf(key);
    return when(
      table === 'materials' && name !== '' && !used.includes(name),
      `--set ${key}`,
      `the material "${name}" is not used. Those in use are: ${used.join(', ')}.${suggestion(name, used)}`,
    );
  });
}

function unusedInSolver({ solver }: Case, model: Model): Unused[] {
  const defaults = deviceCase.shape.solver.parse({});
  const hasCells = compositesOf(model).length > 0;
  const isPaper = solver.scheme === 'paper';
  const tests = (['residual', 'increment', 'powers', 'cell_residual'] as const).flatMap((name) => {
    if (solver.paper[name] === defaults.paper[name]) return [];
    const key = `solver.paper.${name}`;
    if (!isPaper) return when(true, key, 'it needs solver.scheme = "paper". This scheme stops by solver.tolerance.');
    return name === 'cell_residual'
      ? when(!hasCells, key, 'the device has no composite.')
      : when('composite' in model.subject, key, 'a single cell stops by solver.paper.cell_residual.');
  });
  const imposesFlux = 'composite' in model.subject && model.subject.imposes === 'B';
  const hasTolerance = solver.tolerance !== defaults.tolerance;
  return [
    ...tests,
    ...when(
      hasTolerance && isPaper && !(hasCells && solver.cell_model === 'static') && !imposesFlux,
      'solver.tolerance',
      "the paper's scheme stops by the tests in [solver.paper].",
    ),
    ...when(
      hasTolerance && model.settings.tolerance > solver.tolerance,
      'solver.tolerance',
      `with this solver.reduction_tolerance, Newton's method stops at ${model.settings.tolerance}.`,
    ),
    ...when(!hasCells && solver.cell_model === 'static', 'solver.cell_model', 'the device has no composite.'),
    ...when(!hasCells && solver.reduction_tolerance > 0, 'solver.reduction_tolerance', 'the device has no composite.'),
  ];
}

function unusedModels({ solver }: Case, model: Model): Unused[] {
  return compositesOf(model).flatMap(({ name, cell, modelFile }) =>
    when(
      modelFile !== undefined && (model.reductionTolerance === 0 || isLinearCell(cell)),
      `materials.${name}.reduced_model`,
      isLinearCell(cell)
        ? 'the cell is linear, and needs no training.'
        : `the cells run at full order, so the file is neither read nor written.${solver.reduction_tolerance === 0 ? ' Set solver.reduction_tolerance.' : ''}`,
    ),
  );
}

function unusedSaturations({ materials }: Case, used: readonly string[]): Unused[] {
  return Object.entries(materials).flatMap(([name, material]) =>
    when(
      used.includes(name) && material.law === 'frohlich-kennelly' && material.relative_permeability === 1,
      `materials.${name}.saturation`,
      'with a relative_permeability of 1, the material is not magnetic.',
    ),
  );
}

/** For a case that is to be solved. */
export function warnOfUnused(context: Context, entry: Case, model: Model, set: Overrides): void {
  const used = withParts(entry, 'cell' in entry ? [entry.cell.material] : Object.values(entry.regions));
  warn(context, [
    ...setInVain(set, used),
    ...unusedInSolver(entry, model),
    ...unusedModels(entry, model),
    ...unusedSaturations(entry, used),
  ]);
}

/** For a study of one material, which takes only the materials and the backend from a case. */
export function warnOfUnusedByStudy(
  context: Context,
  entry: MaterialFile,
  material: string,
  set: Overrides,
  reason: string,
): void {
  const isTaken = (key: string): boolean =>
    /^(materials\b|include$|solver(\.backend)?$|cell(\.material)?$)/.test(pathOf(key).join('.'));
  warn(context, [
    ...setInVain(set, withParts(entry, [material])),
    ...Object.keys(set).flatMap((key) => when(!isTaken(key), `--set ${key}`, reason)),
  ]);
}

/** The same for a composite's small-signal response. */
export function warnOfUnusedBySweep(
  context: Context,
  entry: MaterialFile,
  composite: string,
  set: Overrides,
  hasBias: boolean,
): void {
  warnOfUnusedByStudy(
    context,
    entry,
    composite,
    set,
    'the permeability depends only on the materials, --frequencies and --bias.',
  );
  const isStatic = entry.solver.cell_model === 'static';
  const hasOffset = entry.cell?.field?.offset.some((H) => H !== 0) ?? false;
  const isSet = (start: string): boolean => Object.keys(set).some((key) => key.startsWith(start));
  warn(context, [
    ...when(isStatic && !isSet('solver.cell_model'), 'solver.cell_model', 'the permeability includes eddy currents.'),
    ...when(hasOffset && !hasBias && !isSet('cell.field'), 'cell.field.offset', 'give a static field with --bias.'),
  ]);
}
