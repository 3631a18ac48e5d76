import { deflateSync } from 'node:zlib';

/** Simplices, with values on each. */
export interface Grid {
  readonly dim: number;
  /** [node][3], in metres. */
  readonly points: Float64Array;
  /** [element][dim + 1], each with a positive orientation. */
  readonly elements: Int32Array;
  readonly time: number;
  /** One or three values for each element. */
  readonly data: Readonly<Record<string, Float64Array | Int32Array>>;
}

const CELL_TYPES = { triangle: 5, tetrahedron: 10 };
const BLOCK = 2 ** 22;

/** VTK's compressed form: the count and sizes of the blocks, and then the blocks, each part in its own base64. */
function encode(values: ArrayBufferView): Buffer[] {
  const bytes = Buffer.from(values.buffer, values.byteOffset, values.byteLength);
  const blocks = Array.from({ length: Math.ceil(bytes.length / BLOCK) }, (_, k) =>
    deflateSync(bytes.subarray(k * BLOCK, (k + 1) * BLOCK), { level: 1 }),
  );
  const header = Uint32Array.of(
    blocks.length,
    BLOCK,
    bytes.length % BLOCK || BLOCK,
    ...blocks.map(({ length }) => length),
  );
  return [Buffer.from(header.buffer), Buffer.concat(blocks)].map((part) => Buffer.from(part.toString('base64')));
}

function array(name: string, values: Float64Array | Int32Array | Uint8Array, components = 1): (string | Buffer)[] {
  const type = values instanceof Float64Array ? 'Float64' : values instanceof Int32Array ? 'Int32' : 'UInt8';
  const shape = components > 1 ? ` NumberOfComponents="${components}"` : '';
  return [`<DataArray type="${type}" Name="${name}"${shape} format="binary">`, ...encode(values), '</DataArray>\n'];
}

/** VTK's XML format for an unstructured grid. */
export function toVtu({ dim, points, elements, time, data }: Grid): Buffer {
  const count = elements.length / (dim + 1);
  const parts = [
    '<?xml version="1.0"?>\n',
    '<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt32" compressor="vtkZLibDataCompressor">\n',
    '<UnstructuredGrid>\n',
    `<FieldData><DataArray type="Float64" Name="TimeValue" NumberOfTuples="1" format="ascii">${time}</DataArray></FieldData>\n`,
    `<Piece NumberOfPoints="${points.length / 3}" NumberOfCells="${count}">\n<Points>\n`,
    ...array('points', points, 3),
    '</Points>\n<Cells>\n',
    ...array('connectivity', elements),
    ...array(
      'offsets',
      new Int32Array(count).map((_, e) => (e + 1) * (dim + 1)),
    ),
    ...array('types', new Uint8Array(count).fill(dim === 2 ? CELL_TYPES.triangle : CELL_TYPES.tetrahedron)),
    '</Cells>\n<CellData Vectors="b">\n',
    ...Object.entries(data).flatMap(([name, values]) => array(name, values, values.length / count)),
    '</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n',
  ];
  return Buffer.concat(parts.map((part) => (typeof part === 'string' ? Buffer.from(part) : part)));
}
