import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { during } from '../../activity.js';
import { moved } from '../../case/include.js';
import { readMeasurements } from '../../case/measurements/read.js';
import type { Measurements } from '../../case/measurements/types.js';
import type { Overrides } from '../../case/overrides.js';
import { InputError, messageOf } from '../../errors.js';
import { loadBackend } from '../../fem/backend.js';
import { replaceFile, toJson } from '../../output/disk.js';
import { fitPage } from '../../output/fit/page.js';
import type { FitRecord } from '../../output/fit/record.js';
import { version } from '../../paths.js';
import { threadCount } from '../loss/loss.js';
import { specimenOf, type Specimen } from '../loss/specimen.js';
import { errorsOf, fittedCurves, fittedLoops, fittedRows, rangeOf } from './assess.js';
import type { Candidate } from './candidate.js';
import { tableOf } from './curve-family.js';
import { doubtsOf } from './doubts.js';
import { findLaw } from './find.js';
import { entriesOf, readGiven, type Given } from './given.js';
import { materialsOf, materialText, rounded, writtenParts } from './material-file.js';
import { highestFrequency } from './search.js';
import { roundedFill } from './stand-in.js';

export interface FitOptions {
  /** The folder for material.toml, fit.json and report.html. */
  readonly out: string;
  /** Overwrites those of an earlier fit. */
  readonly force?: boolean;
  /** Threads that solve cells. By default, one for each core. */
  readonly threads?: number;
  /** Dotted keys of the file, and the values that replace its own. */
  readonly set?: Overrides;
  readonly onNotice?: (text: string) => void;
}

const FILES = { material: 'material.toml', curve: 'anhysteretic.csv', record: 'fit.json', report: 'report.html' };

function claim(file: string, { out, force }: FitOptions): void {
  if (resolve(file) === resolve(out, FILES.material))
    throw new InputError(`${file} would be overwritten by its own result. Choose another --out.`);
  const taken = Object.values(FILES).find((name) => existsSync(join(out, name)));
  if (taken && !force)
    throw new InputError(`${out} already holds ${taken}. Choose another --out, or overwrite it with --force.`);
  try {
    mkdirSync(out, { recursive: true });
  } catch (error) {
    throw new InputError(`--out: cannot make the folder ${out}: ${messageOf(error)}.`);
  }
}

/** The material as a user will load it. Its table is read from a scratch folder, so a fit that fails spoils no earlier one. */
function asWritten(given: Given, data: Measurements, candidate: Candidate): Specimen {
  const folder = mkdtempSync(join(tmpdir(), 'mesoflux-fit-'));
  try {
    const table = join(folder, FILES.curve);
    if (candidate.terms) writeFileSync(table, tableOf(candidate.terms));
    const context = { ...given.context, notify: () => undefined };
    const entries = entriesOf(context, materialsOf(given, candidate, table));
    return specimenOf(context, entries, ['fit.material', given.name], highestFrequency(data));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function fit(file: string, options: FitOptions): Promise<FitRecord> {
  const { out, set = {}, onNotice = () => undefined } = options;
  const threads = threadCount(options.threads);
  const warnings: string[] = [];
  const notify = (text: string): void => {
    if (text.startsWith('Warning: ')) warnings.push(text.slice('Warning: '.length));
    onNotice(text);
  };
  const given = readGiven({ file, notify }, set);
  const { name, grain } = given;
  const data = await readMeasurements(given.context, given.fit);
  claim(file, options);

  const backend = await loadBackend(given.solver.backend);
  const found = await findLaw(backend, given, data, threads);
  const { search } = found;
  const { candidate } = search;
  const specimen = asWritten(given, data, candidate);
  const rows = await during('Checking the fit', () => fittedRows(backend, specimen, data.losses, found, threads));
  const compared = { rows, loops: await fittedLoops(found), ...fittedCurves(data, found) };
  const saturation = candidate.law.saturation * candidate.fill;
  const facts = {
    version: 1,
    mesoflux: version,
    material: name,
    grain,
    kind: search.geometry.kind,
    source: given.fit.source,
    initial_permeability: rounded(search.statics(0).mu),
    saturation_T: Number.isFinite(saturation) ? rounded(saturation) : undefined,
    fill: given.mostFill && roundedFill(candidate.fill),
    conductivity_S_per_m: given.conductivity === undefined ? rounded(candidate.conductivity) : undefined,
    hysteresis: writtenParts(given, candidate),
    range: rangeOf(data, rows),
    errors: errorsOf(compared),
  } as const;
  for (const doubt of doubtsOf(given, data, { ...facts, ...compared }, specimen)) notify(`Warning: ${doubt}`);
  const record: FitRecord = { ...facts, warnings, ...compared };

  const target = join(out, FILES.material);
  const materials = moved(materialsOf(given, candidate, FILES.curve), file, target) as ReturnType<typeof materialsOf>;
  materials[name].range ??= record.range;
  // A sheet's data are those of its steel, which a case may use by itself.
  if (facts.kind === 'sheet') materials[grain].range ??= record.range;
  if (candidate.terms) materials[grain].file = FILES.curve;
  const changes = Object.entries(set).map(([key, value]) => ` --set '${key}=${JSON.stringify(value)}'`);
  const page = await during('Drawing the report', () => fitPage(record));
  if (candidate.terms) replaceFile(join(out, FILES.curve), tableOf(candidate.terms));
  replaceFile(target, materialText(materials, record, `mesoflux fit ${file} --out ${out}${changes.join('')}`));
  replaceFile(join(out, FILES.record), toJson(record));
  replaceFile(join(out, FILES.report), page);
  return JSON.parse(toJson(record)) as FitRecord;
}
