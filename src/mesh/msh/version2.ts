import type { Cursor } from './cursor.js';
import { limited, readPoint, refusePart, typeOf, type Block, type MshFile } from './file.js';

/** Version 2 gives its counts as a line of text, also in a binary file. */
function readCount(cursor: Cursor, what: 'nodes' | 'elements'): number {
  const count = limited(cursor, cursor.textInt(), what);
  if (cursor.binary) cursor.restOfLine();
  return count;
}

function readNodes(cursor: Cursor, file: MshFile, parametric: boolean): void {
  for (let left = readCount(cursor, 'nodes'); left > 0; left--) {
    readPoint(cursor, file, cursor.int());
    const [dim] = parametric ? [cursor.int(), cursor.int()] : [0];
    for (let a = 0; dim < 3 && a < dim; a++) cursor.double();
  }
}

function readElements(cursor: Cursor, file: MshFile): void {
  let block: Block | undefined;
  const partitions = new Set<number>();
  for (let left = readCount(cursor, 'elements'); left > 0;) {
    // Text: number, type, tag count for each element. Binary: type, count, tag count for a run of them.
    const header = [cursor.int(), cursor.int(), cursor.counted(cursor.int())];
    const { dim, corners, nodes } = typeOf(cursor, file, header[cursor.binary ? 0 : 1]);
    const count = cursor.binary ? header[1] : 1;
    if (count < 1 || count > left) cursor.damaged(`an impossible count of ${count}`);
    for (let k = 0; k < count; k++, left--) {
      if (cursor.binary) cursor.int();
      // The tags are its group, its entity, the count of its partitions, and those. A ghost's is negative.
      const physical = header[2] > 0 ? Math.abs(cursor.int()) : 0;
      for (let t = 1; t < header[2]; t++) {
        const tag = cursor.int();
        if (t === 3 && tag > 0 && dim > 1) partitions.add(tag);
      }
      if (block?.dim !== dim || block.corners !== corners || (block.physicals.at(0) ?? 0) !== physical) {
        block = { dim, corners, physicals: physical > 0 ? [physical] : [], nodes: [] };
        file.blocks.push(block);
      }
      for (let n = 0; n < nodes; n++) {
        const tag = cursor.int();
        if (n < corners) block.nodes.push(tag);
      }
    }
  }
  // A mesh in a single partition is whole. Only its name tells it from the first part of several.
  const [only] = partitions;
  if (partitions.size === 1 && (only > 1 || /_0*1\.msh\d*$|\.msh_0*1$/i.test(file.source)))
    refusePart(cursor, String(only));
}

/** The readers of the sections of MSH 2. */
export function sections2(cursor: Cursor, file: MshFile): Map<string, () => void> {
  return new Map([
    ['$Nodes', () => readNodes(cursor, file, false)],
    ['$ParametricNodes', () => readNodes(cursor, file, true)],
    ['$Elements', () => readElements(cursor, file)],
  ]);
}
