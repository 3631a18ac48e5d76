import { createHash } from 'node:crypto';
import { closeSync, fstatSync, fsyncSync, openSync, readSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../errors.js';
import { writing } from './disk.js';

// The container of checkpoints and reduced models. docs/results.md gives its layout.

const MAGIC = 'MESOFLUX';
const [PREFIX_BYTES, DIGEST_BYTES] = [12, 32];

export interface Format {
  readonly kind: string;
  readonly version: number;
}

/** The file is cut short, altered, or something else altogether. */
export class DamagedArchive extends Error {}

const bytesOf = (values: Float64Array): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

function syncFolder(folder: string): void {
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } catch {
    // Some network file systems cannot sync a folder. Their renames are synchronous.
  } finally {
    closeSync(descriptor);
  }
}

/** Writes JSON data that may hold Float64Arrays and Infinity. The file appears whole, and synced, or not at all. */
export function writeArchive(file: string, format: Format, content: unknown): void {
  const arrays: Float64Array[] = [];
  const header = Buffer.from(
    JSON.stringify({ ...format, content }, (_, value: unknown) => {
      if (value === Infinity) return { $infinite: true };
      if (!(value instanceof Float64Array)) return value;
      arrays.push(value);
      return { $doubles: value.length };
    }),
  );
  const prefix = Buffer.alloc(PREFIX_BYTES, MAGIC);
  prefix.writeUInt32LE(header.length, MAGIC.length);

  const partial = `${file}.${process.pid}.partial`;
  writing(file, () => {
    const descriptor = openSync(partial, 'w');
    try {
      const hash = createHash('sha256');
      for (const bytes of [prefix, header, ...arrays.map(bytesOf)]) {
        hash.update(bytes);
        writeFileSync(descriptor, bytes);
      }
      writeFileSync(descriptor, hash.digest());
      fsyncSync(descriptor);
      renameSync(partial, file);
    } finally {
      closeSync(descriptor);
      rmSync(partial, { force: true });
    }
    syncFolder(dirname(file));
  });
}

/** Checks the whole file before it parses any of it, so that a damaged one allocates nothing. */
function verify(size: number, read: (into: Uint8Array, position: number) => void): void {
  if (size < PREFIX_BYTES + DIGEST_BYTES) throw new DamagedArchive('it is too short');
  const hash = createHash('sha256');
  const buffer = Buffer.alloc(2 ** 20);
  for (let position = 0; position < size - DIGEST_BYTES; position += buffer.length) {
    const piece = buffer.subarray(0, size - DIGEST_BYTES - position);
    read(piece, position);
    if (position === 0 && piece.toString('latin1', 0, MAGIC.length) !== MAGIC)
      throw new DamagedArchive('mesoflux did not write it');
    hash.update(piece);
  }
  const digest = Buffer.alloc(DIGEST_BYTES);
  read(digest, size - DIGEST_BYTES);
  if (!digest.equals(hash.digest())) throw new DamagedArchive('its checksum does not match');
}

/** @throws DamagedArchive, or InputError for a sound file of another kind or of a later version. */
export function readArchive(file: string, format: Format): unknown {
  const descriptor = openSync(file, 'r');
  try {
    const read = (into: Uint8Array, position: number): void => {
      if (readSync(descriptor, into, 0, into.length, position) !== into.length)
        throw new DamagedArchive('it is cut short');
    };
    const { size } = fstatSync(descriptor);
    verify(size, read);
    const prefix = Buffer.alloc(PREFIX_BYTES);
    read(prefix, 0);
    let position = PREFIX_BYTES;
    /** Moves past so many bytes, if the file has them. */
    const claim = (bytes: number): number => {
      if (!(Number.isInteger(bytes) && bytes >= 0 && position + bytes <= size - DIGEST_BYTES))
        throw new DamagedArchive('its header does not fit it');
      position += bytes;
      return bytes;
    };
    const header = Buffer.alloc(claim(prefix.readUInt32LE(MAGIC.length)));
    read(header, PREFIX_BYTES);
    const { kind, version, content } = JSON.parse(header.toString(), (_, value: unknown) => {
      if (typeof value !== 'object' || value === null) return value;
      if ('$infinite' in value) return Infinity;
      if (!('$doubles' in value) || typeof value.$doubles !== 'number') return value;
      const values = new Float64Array(claim(8 * Math.floor(value.$doubles)) / 8);
      read(bytesOf(values), position - values.byteLength);
      return values;
    }) as Format & { content: unknown };
    if (position !== size - DIGEST_BYTES) throw new DamagedArchive('its header does not fit it');
    if (kind !== format.kind) throw new InputError(`${file} is a ${kind}, not a ${format.kind}.`);
    if (version > format.version)
      throw new InputError(`${file} is a ${kind} of version ${version}. It needs a later mesoflux.`);
    return content;
  } catch (error) {
    throw error instanceof SyntaxError ? new DamagedArchive('its header is no JSON') : error;
  } finally {
    closeSync(descriptor);
  }
}
