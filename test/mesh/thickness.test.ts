import test from 'ava';
import { loadMesh } from '../../src/case/regions.js';
import { shapeOf } from '../../src/mesh/shape.js';
import { grid } from '../support/grid.js';
import { meshEntry, near, writeScratch } from '../support/solve.js';
import { needs } from '../support/tools.js';

/** Of the region "core", in the mesh's unit. */
function thickness(entry) {
  const { topology, regions } = loadMesh({ file: 'case.toml', notify: () => undefined }, 'mesh', {
    ...entry,
    unit: 'm',
  });
  return shapeOf(topology, regions.find(({ name }) => name === 'core').members).thickness;
}

const within = (cube, low, high) => cube.every((k, a) => k >= low[a] && k < high[a]);
const frame = (cube) => within(cube, [1, 1, 1], [11, 9, 5]) && !within(cube, [3, 3, 0], [9, 7, 9]);

for (const [name, counts, isCore, expected] of [
  ['a bar', [10, 6], (cube) => within(cube, [1, 1], [9, 4]), 3],
  ['a frame', [12, 10], frame, 2],
  ['a frame in 3D', [12, 10, 6], frame, 2],
  ['a quarter of a frame', [6, 5], frame, 2],
  ['an E core', [14, 9], ([i, j]) => within([i, j], [1, 1], [13, 8]) && (j < 3 || ![3, 4, 9, 10].includes(i)), 2],
  ['a brick', [7, 6, 5], (cube) => within(cube, [1, 1, 1], [6, 5, 4]), 3],
  ['an eighth of a brick', [6, 5, 4], (cube) => within(cube, [0, 0, 0], [5, 4, 2]), 4],
  ['a slice of a long bar', [6, 6, 1], (cube) => within(cube, [1, 1, 0], [5, 4, 1]), 3],
  ['a region that is the whole mesh', [6, 2], () => true, 2],
]) {
  test(`the thickness of ${name}`, (t) => {
    near(t, thickness(meshEntry(grid({ counts, region: (cube) => (isCore(cube) ? 'core' : 'air') }))), expected, 1e-9);
  });
}

for (const [name, shapes, expected] of [
  ['a ring', 'Disk(1) = {0,0,0,7.5}; Disk(2) = {0,0,0,12.5}; Disk(3) = {0,0,0,15}; Coherence;', 5],
  [
    'a slice of a tube',
    'For k In {1:3}\nDisk(k) = {0,0,0, 2.5 + 5 * k};\nEndFor\nCoherence; Extrude {0,0,2} { Surface{1:3}; }',
    5,
  ],
]) {
  needs(['gmsh'])(`the thickness of ${name} is its wall`, (t) => {
    const kind = shapes.includes('Extrude') ? 'Volume' : 'Surface';
    const groups = `Physical ${kind}("core") = {2}; Physical ${kind}("air") = {1, 3};`;
    const file = writeScratch(
      'ring.geo',
      `SetFactory("OpenCASCADE");\n${shapes}\n${groups}\nMesh.CharacteristicLengthMax = 1.2;\n`,
    );
    near(t, thickness({ file }), expected, 5e-3);
  });
}
