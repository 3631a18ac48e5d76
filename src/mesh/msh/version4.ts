import type { Cursor } from './cursor.js';
import { limited, readPoint, refusePart, typeOf, type MshFile } from './file.js';

/** The readers of the sections of MSH 4.1, or of 4.0 if `early`. */
export function sections4(cursor: Cursor, file: MshFile, early: boolean): Map<string, () => void> {
  /** By "dimension tag". */
  const entities = new Map<string, { physicals: number[]; partitions: number[] }>();
  const ghosts = new Set<number>();
  let partitionCount = 0;

  const count = (): number => cursor.counted(cursor.size());
  const tag = (): number => (early ? cursor.int() : cursor.size());
  const list = (): number[] => {
    const values: number[] = [];
    for (let left = count(); left > 0; left--) values.push(Math.abs(cursor.int()));
    return values;
  };

  function readEntities(partitioned: boolean): void {
    if (partitioned) {
      partitionCount = tag();
      for (let left = count(); left > 0; left--) ghosts.add([cursor.int(), cursor.int()][0]);
    }
    [count(), count(), count(), count()].forEach((total, dim) => {
      for (let k = 0; k < total; k++) {
        const key = `${dim} ${cursor.int()}`;
        const [parentDim] = partitioned ? [cursor.int(), cursor.int()] : [dim];
        const partitions = partitioned ? list() : [];
        for (let a = 0; a < (dim === 0 && !early ? 3 : 6); a++) cursor.double();
        // A boundary between partitions carries the groups of the entity that it cuts.
        entities.set(key, { physicals: list().filter(() => parentDim === dim), partitions });
        if (dim > 0) list();
      }
    });
  }

  /** Calls `read` with the dimension and tag of each block's entity. */
  function readBlocks(what: 'nodes' | 'elements', read: (dim: number, entity: number) => void): void {
    const [blocks] = [
      cursor.size(),
      limited(cursor, cursor.size(), what),
      early || cursor.size(),
      early || cursor.size(),
    ];
    for (let left = cursor.counted(blocks); left > 0; left--) {
      const [first, second] = [cursor.int(), cursor.int()];
      read(early ? second : first, early ? first : second);
    }
  }

  function readNodes(dim: number): void {
    const [parametric, total] = [cursor.int(), limited(cursor, cursor.size(), 'nodes')];
    const tags: number[] = [];
    while (!early && tags.length < total) tags.push(tag());
    for (let k = 0; k < total; k++) {
      readPoint(cursor, file, early ? tag() : tags[k]);
      for (let a = 0; parametric !== 0 && a < Math.min(dim, 3); a++) cursor.double();
    }
  }

  function readElements(): void {
    const present = [0, 1, 2, 3].map(() => new Set<number>());
    readBlocks('elements', (entityDim, entity) => {
      const { dim, corners, nodes: size } = typeOf(cursor, file, cursor.int());
      const nodes: number[] = [];
      for (let left = limited(cursor, cursor.size(), 'elements'); left > 0; left--) {
        tag();
        for (let n = 0; n < size; n++) {
          const node = tag();
          if (n < corners) nodes.push(node);
        }
      }
      const known = entities.get(`${entityDim} ${entity}`);
      if (!known && ghosts.has(entity)) return;
      for (const partition of known?.partitions ?? []) present[dim].add(partition);
      file.blocks.push({ dim, corners, physicals: known?.physicals ?? [], nodes });
    });
    const parts = present.findLast(({ size }) => size > 0);
    if (parts?.size === 1 && partitionCount > 1) refusePart(cursor, `${[...parts][0]} of ${partitionCount}`);
  }

  return new Map([
    ['$Entities', () => readEntities(false)],
    ['$PartitionedEntities', () => readEntities(true)],
    ['$Nodes', () => readBlocks('nodes', readNodes)],
    ['$Elements', readElements],
  ]);
}
