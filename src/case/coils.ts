import { during } from '../activity.js';
import type { CoilPath } from '../fem/space/device-space.js';
import { conductorsOf } from '../fem/operators.js';
import { planeWinding, type Winding } from '../fem/space/winding.js';
import type { Libraries } from '../linalg/factor.js';
import type { Coil, DeviceRegion } from '../macro/model.js';
import { constant } from '../drives/waveform.js';
import { elementCount } from '../mesh/mesh.js';
import { refuse, type Context } from './context.js';
import { loadDrive, type Clock } from './drives.js';
import { findGroup, type LoadedMesh } from './regions.js';
import type { CoilEntry } from './schema/coils.js';
import { SolidCoil, type Surroundings } from './solid-coil.js';

/** What drives a coil. A load is a resistance in series with no voltage. */
export function circuitOf(
  context: Context,
  key: string,
  entry: CoilEntry,
  clock: Clock,
): Pick<Coil, 'drive' | 'seriesResistance'> {
  const { current, voltage, load, series_resistance: series } = entry;
  if ([current, voltage, load].filter((given) => given !== undefined).length !== 1)
    refuse(context, key, 'give one of "current", "voltage" and "load".');
  if (series !== undefined && !voltage)
    refuse(context, `${key}.series_resistance`, 'it belongs to a "voltage". Remove it.');
  if (current) return { drive: loadDrive(context, `${key}.current`, current, clock, 'A') };
  if (voltage)
    return { drive: loadDrive(context, `${key}.voltage`, voltage, clock, 'V'), seriesResistance: series ?? 0 };
  return { drive: constant(0), seriesResistance: load === 'open' ? undefined : load };
}

/** The elements of a coil's groups, by the key that lists them. */
type Groups = Readonly<Record<'go' | 'return' | 'region', number[][]>>;

/** Finds where the current of each coil flows. */
export class CoilPaths {
  /** Element → the key that names it. */
  readonly users = new Map<number, string>();
  /** [element]: 1 where eddy currents flow, which is not in stranded coils. */
  readonly conducts: Uint8Array;
  private readonly groups = new Map<CoilEntry, Groups>();
  private readonly surroundings: Surroundings;

  constructor(
    private readonly context: Context,
    private readonly loaded: LoadedMesh,
    regions: readonly DeviceRegion[],
    coils: Readonly<Record<string, CoilEntry>>,
    fixedFacets: ReadonlySet<number>,
    libraries: Libraries,
  ) {
    const conducts = (this.conducts = conductorsOf(elementCount(loaded.mesh), regions));
    for (const [name, coil] of Object.entries(coils)) this.groups.set(coil, this.groupsOf(`coils.${name}`, coil));
    for (const [{ kind }, groups] of this.groups)
      if (kind === 'stranded') for (const e of Object.values(groups).flat(2)) conducts[e] = 0;
    this.surroundings = { context, libraries, topology: loaded.topology, regions, conducts, fixedFacets };
  }

  of(key: string, coil: CoilEntry): CoilPath {
    const label = `${this.context.file}: ${key}`;
    const { go = [], return: back = [], region = [] } = this.groups.get(coil) ?? {};
    const { through, direction } = coil;
    if (through && direction) {
      return during(`Finding the path of ${key}`, () => {
        const solid = new SolidCoil(this.surroundings, key, region.flat(), through, direction);
        return coil.kind === 'massive'
          ? { label, ...solid.massive(coil.insulated) }
          : { label, turns: coil.turns, winding: solid.stranded() };
      });
    }
    const sides = [go, back];
    if (coil.kind === 'massive')
      return { label, bars: sides.flatMap((groups, k) => groups.map((elements) => ({ elements, sign: 1 - 2 * k }))) };
    return {
      label,
      turns: coil.turns,
      winding: planeWinding(
        this.loaded.topology,
        sides.map((groups, k) => ({ elements: groups.flat(), sign: 1 - 2 * k })),
      ),
    };
  }

  private groupsOf(key: string, coil: CoilEntry): Groups {
    const { context } = this;
    const { go = [], return: back = [], region = [], through, direction } = coil;
    if (this.loaded.mesh.dim === 2) {
      if (go.length + back.length === 0 || (coil.region ?? through ?? direction))
        refuse(
          context,
          key,
          'the mesh is 2D, so give "go" and "return", and none of "region", "through" and "direction".',
        );
      if (coil.kind === 'massive' && !coil.insulated)
        refuse(context, `${key}.insulated`, 'in 2D a coil is always insulated. Put bars in contact into one group.');
    } else if (region.length === 0 || !through || !direction || (coil.go ?? coil.return))
      refuse(
        context,
        key,
        'the mesh is 3D, so give "region", "through" and "direction", and neither "go" nor "return".',
      );
    const claim = (part: string, names: string[]): number[][] =>
      names.map((name) => this.claim(`${key}.${part}`, name, coil));
    return { go: claim('go', go), return: claim('return', back), region: claim('region', region) };
  }

  private claim(key: string, name: string, { kind }: CoilEntry): number[] {
    const { context, loaded, users } = this;
    const elements = [...new Set(findGroup(context, key, loaded, 'regions', name).members)];
    for (const e of elements) {
      if (kind === 'massive' && !this.conducts[e])
        refuse(context, key, `"${name}" does not conduct. A massive coil needs a material with a conductivity.`);
      if (users.has(e))
        refuse(context, key, `"${name}" is already used by ${users.get(e)}. A conductor belongs to one coil.`);
      users.set(e, key);
    }
    return elements;
  }
}

/**
 * The regions of a stranded coil carry no eddy currents, and share its resistance. That is the given one, or else that of
 * wires of their materials. `unknown` is the coil's current.
 */
export function strand(
  context: Context,
  key: string,
  { turns, resistance, fill }: Extract<CoilEntry, { kind: 'stranded' }>,
  { squares }: Winding,
  regions: readonly DeviceRegion[],
  depth: number,
  unknown: number,
): DeviceRegion[] {
  if (resistance !== undefined && fill !== undefined) refuse(context, key, 'give "resistance" or "fill", not both.');
  const integral = (values: Iterable<number>): number =>
    turns ** 2 * depth * [...values].reduce((sum, square) => sum + square, 0);
  return regions.map((region) => {
    const { name, elements, material } = region;
    if (!elements.some((e) => squares.has(e))) return region;
    if (!elements.every((e) => squares.has(e)))
      refuse(context, key, `it takes only a part of the region "${name}". List the coil's own groups in [regions].`);
    if (!material) refuse(context, key, `"${name}" is a composite. A stranded coil needs an ordinary material.`);
    if (fill !== undefined && material.conductivity === 0)
      refuse(context, `${key}.fill`, `"${name}" has no conductivity. Give it one, or give "resistance".`);
    const ofWires = material.conductivity > 0 ? 1 / (material.conductivity * (fill ?? 1)) : 0;
    const resistivity = resistance === undefined ? ofWires : resistance / integral(squares.values());
    const winding = {
      unknown,
      resistivity,
      resistance: resistivity * integral(elements.map((e) => squares.get(e) ?? 0)),
    };
    return { ...region, material: { ...material, conductivity: 0 }, winding };
  });
}
