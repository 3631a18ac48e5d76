import { existsSync, readFileSync } from 'node:fs';
import { deflateSync, inflateSync } from 'node:zlib';
import { InputError, messageOf } from '../errors.js';
import { replaceFile } from './disk.js';

/** A field on a plane, in pixels. It is a stored format: see docs/results.md. */
export interface FieldMap {
  readonly subject: string;
  /** |b| in T, or the loss density in W/m³. */
  readonly quantity: 'b' | 'loss';
  readonly time_s: number;
  readonly largest: number;
  /** That the levels span, up to `largest`. Zero for a linear scale from zero. */
  readonly decades: number;
  /** Along the rows, along the columns, and across. `origin_m` is in that order, and has no third entry in 2D. */
  readonly axes: readonly number[];
  readonly origin_m: readonly number[];
  readonly pixel_m: number;
  readonly width: number;
  readonly height: number;
  /** [row][column], from the bottom: 0 outside the mesh, 1 to 254 for the value, 255 on the outline of a region. */
  readonly levels: Uint8Array;
}

export type Loop = Readonly<Record<'H_A_per_m' | 'B_T', readonly number[]>>;

export interface Maps {
  readonly maps: readonly FieldMap[];
  /** Of one cell, over the last period. */
  readonly loop?: Loop;
}

export const OUTLINE = 255;
const VERSION = 1;

export function levelOf(value: number, largest: number, decades: number): number {
  const share = decades > 0 ? 1 + Math.log10(value / largest) / decades : value / largest;
  return share > 0 ? 1 + Math.round((OUTLINE - 2) * share) : 1;
}

export function writeMaps(file: string, { maps, loop }: Maps): void {
  const packed = maps.map((map) => ({ ...map, levels: deflateSync(map.levels, { level: 1 }).toString('base64') }));
  replaceFile(file, `${JSON.stringify({ version: VERSION, maps: packed, loop })}\n`);
}

/** None if there is no such file. */
export function readMaps(file: string): Maps {
  if (!existsSync(file)) return { maps: [] };
  try {
    const { version, maps, loop } = JSON.parse(readFileSync(file, 'utf8')) as {
      version: number;
      loop?: Loop;
      maps: (Omit<FieldMap, 'levels'> & { levels: string })[];
    };
    if (version !== VERSION) throw new Error('it needs a later mesoflux');
    const unpacked = maps.map((map) => {
      const levels = inflateSync(Buffer.from(map.levels, 'base64'), { maxOutputLength: 2 ** 24 });
      const numbers = [map.time_s, map.largest, map.decades, map.pixel_m, ...map.origin_m, ...map.axes];
      if (levels.length !== map.width * map.height || !numbers.every(Number.isFinite)) throw new Error('it is damaged');
      return { ...map, levels };
    });
    return { maps: unpacked, loop };
  } catch (error) {
    throw new InputError(`cannot read ${file}: ${messageOf(error)}. Remove it, to go without maps.`);
  }
}
