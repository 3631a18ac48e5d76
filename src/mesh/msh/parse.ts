import { Cursor } from './cursor.js';
import type { MshFile } from './file.js';
import { sections2 } from './version2.js';
import { sections4 } from './version4.js';

function readFormat(cursor: Cursor): string {
  cursor.section = '$MeshFormat';
  for (let first = cursor.more() ? cursor.line() : ''; first !== '$MeshFormat'; first = cursor.line()) {
    if (first !== '$Comments')
      cursor.fail('this is not a Gmsh mesh of version 2 or 4: it does not start with $MeshFormat.');
    cursor.skipTo('$MeshFormat');
  }
  const [format, fileType, dataSize] = cursor.line().split(/\s+/);
  if (!/^(2(\.[012])?|4(\.[01])?)$/.test(format)) {
    cursor.fail(
      `MSH version ${format.slice(0, 10)} is not read. Save as 4.1 or 2.2: gmsh FILE -save -format msh41 -o NEW.msh.`,
    );
  }
  if (!['0', '1'].includes(fileType) || !['4', '8'].includes(dataSize)) cursor.damaged('an unknown file type');
  if (fileType === '1') {
    cursor.binary = true;
    cursor.sizeBytes = Number(dataSize);
    const one = cursor.int();
    if (one !== 1 && one !== 1 << 24) cursor.damaged('no byte-order mark');
    cursor.littleEndian = one === 1;
  }
  return format;
}

function readNames(cursor: Cursor, file: MshFile): void {
  for (let left = cursor.counted(cursor.textInt()); left > 0; left--) {
    const [dim, tag] = [cursor.textInt(), cursor.textInt()];
    file.names.push({ dim, tag, name: cursor.line().replace(/^"(.*)"$/, '$1') });
  }
}

/** Parses MSH 2.2, 4.0 or 4.1, ASCII or binary. `source` names the file in messages. */
export function parseMsh(bytes: Buffer, source: string): MshFile {
  const cursor = new Cursor(bytes, source);
  if (/^\$MeshFormat\r[^\r\n]/.test(bytes.toString('latin1', cursor.position, cursor.position + 13)))
    cursor.fail(
      'its lines end in a carriage return alone. Convert them, as with mac2unix, or save it again from Gmsh.',
    );
  const format = readFormat(cursor);
  const file: MshFile = { source, names: [], nodeIndex: new Map(), points: [], blocks: [] };
  const readers = format.startsWith('2') ? sections2(cursor, file) : sections4(cursor, file, format !== '4.1');
  readers.set('$PhysicalNames', () => readNames(cursor, file));
  for (;;) {
    const end = `$End${cursor.section.slice(1)}`;
    if (cursor.line() !== end) cursor.damaged(`no ${end.slice(0, 40)} where the counts put it`);
    if (!cursor.more()) return file;
    const section = cursor.line();
    if (!/^\$\S{1,80}$/.test(section)) cursor.damaged('stray text after the end');
    cursor.section = section;
    const read = readers.get(section);
    if (read) read();
    else cursor.skipTo(`$End${section.slice(1)}`);
  }
}
