import { Cursor } from './msh-cursor.js';

/** Simplices of one dimension that belong to the same physical groups. */
export interface Block {
  readonly dim: number;
  readonly physicals: readonly number[];
  /** [simplex][dim + 1] node tags */
  readonly nodes: number[];
}

/** The sections of a Gmsh MSH file that matter here, with the file's own numbering. */
export interface MshFile {
  readonly source: string;
  readonly format: string;
  readonly names: { dim: number; tag: number; name: string }[];
  /** Node tag → index into `points`. */
  readonly nodeIndex: Map<number, number>;
  /** [node][3] */
  readonly points: number[];
  readonly blocks: Block[];
}

/** Gmsh's element type → dimension, for first-order simplices. */
const SIMPLICES: Partial<Record<number, number>> = { 15: 0, 1: 1, 2: 2, 4: 3 };
const OTHER_SHAPES: Partial<Record<number, string>> = { 3: 'quadrangles', 5: 'hexahedra', 6: 'prisms', 7: 'pyramids' };

function simplexDimension(cursor: Cursor, type: number): number {
  const shape = OTHER_SHAPES[type] ?? `elements of Gmsh type ${type}`;
  return (
    SIMPLICES[type] ??
    cursor.fail(
      `the mesh has ${shape}. Only first-order triangles and tetrahedra are read: ` +
        'mesh with Mesh.ElementOrder = 1 and without Recombine.',
    )
  );
}

function readFormat(cursor: Cursor): string {
  cursor.section = '$MeshFormat';
  for (let first = cursor.more() ? cursor.line() : ''; first !== '$MeshFormat'; first = cursor.line()) {
    if (first !== '$Comments') cursor.fail('this is not a Gmsh mesh: it does not start with $MeshFormat.');
    cursor.skipTo('$MeshFormat');
  }
  const [format, fileType, dataSize] = cursor.line().split(/\s+/);
  if (!/^(2(\.[012])?|4\.1)$/.test(format)) {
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

function readPoint(cursor: Cursor, file: MshFile, tag: number): void {
  if (file.nodeIndex.has(tag)) cursor.damaged(`node ${tag} comes twice`);
  file.nodeIndex.set(tag, file.nodeIndex.size);
  for (let a = 0; a < 3; a++) {
    const x = cursor.double();
    if (!Number.isFinite(x)) cursor.damaged(`node ${tag} has a coordinate of ${x}`);
    file.points.push(x);
  }
}

/** Version 2 gives its counts as a line of text, also in a binary file. */
function readCount2(cursor: Cursor): number {
  const count = cursor.counted(cursor.textInt());
  if (cursor.binary) cursor.restOfLine();
  return count;
}

function readNodes2(cursor: Cursor, file: MshFile): void {
  for (let left = readCount2(cursor); left > 0; left--) readPoint(cursor, file, cursor.int());
}

function readElements2(cursor: Cursor, file: MshFile): void {
  let block: Block | undefined;
  for (let left = readCount2(cursor); left > 0;) {
    // Text: number, type, tag count for each element. Binary: type, count, tag count for a run of them.
    const header = [cursor.int(), cursor.int(), cursor.counted(cursor.int())];
    const dim = simplexDimension(cursor, header[cursor.binary ? 0 : 1]);
    const count = cursor.binary ? header[1] : 1;
    if (count < 1 || count > left) cursor.damaged(`an impossible count of ${count}`);
    for (let k = 0; k < count; k++, left--) {
      if (cursor.binary) cursor.int();
      const physical = header[2] > 0 ? Math.abs(cursor.int()) : 0;
      for (let t = 1; t < header[2]; t++) cursor.int();
      if (block?.dim !== dim || (block.physicals.at(0) ?? 0) !== physical) {
        block = { dim, physicals: physical > 0 ? [physical] : [], nodes: [] };
        file.blocks.push(block);
      }
      for (let n = 0; n <= dim; n++) block.nodes.push(cursor.int());
    }
  }
}

/** Adds "dimension tag" → physical groups for each entity. */
function readEntities4(cursor: Cursor, entities: Map<string, number[]>): void {
  const list = (): number[] => Array.from({ length: cursor.counted(cursor.size()) }, () => Math.abs(cursor.int()));
  const counts = [0, 1, 2, 3].map(() => cursor.counted(cursor.size()));
  counts.forEach((count, dim) => {
    for (let k = 0; k < count; k++) {
      const tag = cursor.int();
      for (let a = 0; a < (dim === 0 ? 3 : 6); a++) cursor.double();
      entities.set(`${dim} ${tag}`, list());
      if (dim > 0) list();
    }
  });
}

/** The header of $Nodes and $Elements: blocks, items, least and greatest tag. */
function readBlockCount4(cursor: Cursor): number {
  const [blocks] = [cursor.counted(cursor.size()), cursor.counted(cursor.size()), cursor.size(), cursor.size()];
  return blocks;
}

function readNodes4(cursor: Cursor, file: MshFile): void {
  for (let left = readBlockCount4(cursor); left > 0; left--) {
    const [dim, , parametric] = [cursor.int(), cursor.int(), cursor.int()];
    const tags = Array.from({ length: cursor.counted(cursor.size()) }, () => cursor.size());
    for (const tag of tags) {
      readPoint(cursor, file, tag);
      for (let a = 0; parametric !== 0 && a < dim; a++) cursor.double();
    }
  }
}

function readElements4(cursor: Cursor, file: MshFile, entities: Map<string, number[]>): void {
  for (let left = readBlockCount4(cursor); left > 0; left--) {
    const entity = `${cursor.int()} ${cursor.int()}`;
    const dim = simplexDimension(cursor, cursor.int());
    const nodes: number[] = [];
    for (let count = cursor.counted(cursor.size()); count > 0; count--) {
      cursor.size();
      for (let n = 0; n <= dim; n++) nodes.push(cursor.size());
    }
    file.blocks.push({ dim, physicals: entities.get(entity) ?? [], nodes });
  }
}

/** Parses MSH 2.2 or 4.1, ASCII or binary. `source` names the file in messages. */
export function parseMsh(bytes: Buffer, source: string): MshFile {
  const cursor = new Cursor(bytes, source);
  const file: MshFile = { source, format: readFormat(cursor), names: [], nodeIndex: new Map(), points: [], blocks: [] };
  const version4 = file.format === '4.1';
  const entities = new Map<string, number[]>();
  for (;;) {
    const end = `$End${cursor.section.slice(1)}`;
    if (cursor.line() !== end) cursor.damaged(`no ${end} where the counts put it`);
    if (!cursor.more()) return file;
    const section = cursor.line();
    if (!section.startsWith('$')) cursor.damaged('stray text after the end');
    cursor.section = section.slice(0, 40);
    if (section === '$PhysicalNames') readNames(cursor, file);
    else if (section === '$Entities' && version4) readEntities4(cursor, entities);
    else if (section === '$Nodes') (version4 ? readNodes4 : readNodes2)(cursor, file);
    else if (section === '$Elements') (version4 ? readElements4 : readElements2)(cursor, file, entities);
    else if (section === '$PartitionedEntities') cursor.fail('the mesh is partitioned. Save it whole.');
    else cursor.skipTo(`$End${section.slice(1)}`);
  }
}
