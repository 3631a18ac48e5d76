import { sectionAt, type Section } from '../fem/space/currents.js';
import { cannotClose, type CoilPath } from '../fem/space/device-space.js';
import { conductorsOf } from '../fem/operators.js';
import { planeWinding, solidWinding, type Winding } from '../fem/space/winding.js';
import type { Libraries } from '../linalg/factor.js';
import type { Coil, DeviceRegion } from '../macro/model.js';
import { constant } from '../drives/waveform.js';
import { elementAt } from '../mesh/locate.js';
import { elementCount, measureOf, nodesOf, placeOf } from '../mesh/mesh.js';
import { piecesOf } from '../mesh/topology.js';
import { refuse, type Context } from './context.js';
import { loadDrive, type Clock } from './drives.js';
import { findGroup, type LoadedMesh } from './regions.js';
import type { CoilEntry } from './schema/coils.js';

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

/** Finds where the current of each coil flows. */
export class CoilPaths {
  /** Element → the key that names it. */
  readonly users = new Map<number, string>();
  private readonly conducts: Uint8Array;

  constructor(
    private readonly context: Context,
    private readonly loaded: LoadedMesh,
    regions: readonly DeviceRegion[],
    private readonly fixedFacets: ReadonlySet<number>,
    private readonly libraries: Libraries,
  ) {
    this.conducts = conductorsOf(elementCount(loaded.mesh), regions);
  }

  of(key: string, coil: CoilEntry): CoilPath {
    const { context, loaded, fixedFacets } = this;
    const { mesh, topology } = loaded;
    const label = `${context.file}: ${key}`;
    const { go = [], return: back = [], region = [], through, direction } = coil;
    const claim = (part: string, groups: string[]): number[][] =>
      groups.map((name) => this.claim(`${key}.${part}`, name, coil));
    if (mesh.dim === 2) {
      if (go.length + back.length === 0 || (coil.region ?? through ?? direction))
        refuse(
          context,
          key,
          'the mesh is 2D, so give "go" and "return", and none of "region", "through" and "direction".',
        );
      const sides = [claim('go', go), claim('return', back)];
      if (coil.kind === 'massive')
        return { label, bars: sides.flatMap((groups, k) => groups.map((elements) => ({ elements, sign: 1 - 2 * k }))) };
      return {
        label,
        turns: coil.turns,
        winding: planeWinding(
          topology,
          sides.map((groups, k) => ({ elements: groups.flat(), sign: 1 - 2 * k })),
        ),
      };
    }

    if (region.length === 0 || !through || !direction || (coil.go ?? coil.return))
      refuse(
        context,
        key,
        'the mesh is 3D, so give "region", "through" and "direction", and neither "go" nor "return".',
      );
    if (direction.every((component) => component === 0))
      refuse(context, `${key}.direction`, 'is zero. Give the direction of the current at "through".');
    const elements = claim('region', region).flat();
    const seed = elementAt(mesh, elements, through);
    if (seed === undefined)
      refuse(
        context,
        `${key}.through`,
        `(${through.join(', ')}) is not in the coil's region. Give a point inside it, in the mesh's unit.`,
      );
    const sectionWith = (isEnd: (facet: number) => boolean): Section | undefined =>
      sectionAt(topology, isEnd, elements, seed, through, direction);
    const isOpen = (facet: number): boolean => !fixedFacets.has(facet);
    if (coil.kind === 'massive') {
      const section = sectionWith(isOpen);
      if (section) return { label, section };
      throw cannotClose(label, 3);
    }

    const stray = piecesOf(topology, elements).find((piece) => !piece.includes(seed));
    if (stray)
      refuse(
        context,
        `${key}.region`,
        `the piece at ${placeOf(mesh, nodesOf(mesh, stray[0]))} is not joined to the one at "through". Make it a coil of its own.`,
      );
    // Wires are insulated, so a loop has no ends even where it lies along a wall.
    for (const isEnd of [() => false, isOpen]) {
      const section = sectionWith(isEnd);
      const winding = section?.length ? solidWinding(this.libraries, topology, isEnd, elements, section) : undefined;
      if (winding) return { label, turns: coil.turns, winding: this.filling(key, winding) };
    }
    throw cannotClose(label, 3);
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

  /** Refuses a current that leaves much of its coil empty. */
  private filling(key: string, winding: Winding): Winding {
    const { mesh } = this.loaded;
    const { idle = [], squares } = winding;
    if (measureOf(mesh, idle) < 0.1 * measureOf(mesh, [...squares.keys()])) return winding;
    return refuse(
      this.context,
      key,
      `no current reaches its part at ${placeOf(mesh, nodesOf(mesh, idle[idle.length >> 1]))}. It has a dead end, or a side on a boundary with n·b = 0. Leave air between the two.`,
    );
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
