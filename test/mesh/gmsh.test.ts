import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { loadMesh } from '../../src/case/regions.js';
import { check, permeability } from '../../src/index.js';
import { boundaryFacets } from '../../src/mesh/topology.js';
import { roundCell } from '../support/grid.js';
import { cellCase, inPackage, near, scratch, sine, writeCase } from '../support/solve.js';
import { needs } from '../support/tools.js';

const test = needs(['gmsh']);

function meshed(dim, shape, ...flags) {
  const file = join(scratch(), 'mesh.msh');
  const constants = Object.entries({ dim, shape }).flatMap(([name, value]) => ['-setnumber', name, String(value)]);
  execFileSync('gmsh', [
    inPackage('test', 'fixtures', 'shapes.geo'),
    '-3',
    '-v',
    '1',
    ...constants,
    ...flags,
    '-o',
    file,
  ]);
  return file;
}

test('quadrangles, hexahedra and prisms split into simplices that conform across periodic sides', async (t) => {
  for (const [dim, shape] of [
    [2, 1],
    [3, 1],
    [3, 2],
  ]) {
    const source = writeCase(
      cellCase(roundCell(2, 1, 30), { conductivity: 1, relative_permeability: 10 }, sine([1, 0, 0])),
    );
    const set = { 'materials.composite.mesh.file': meshed(dim, shape) };
    const [row] = await permeability(source, { frequencies: [0], set });
    near(t, row.mu_xx_re, 4, 1e-10);
    near(t, row.mu_yy_re, 3 / 2.1, 1e-10);
  }
});

test('hexahedra, pyramids and tetrahedra conform to each other, and to their boundary groups', (t) => {
  const { topology, boundaries } = loadMesh({ file: 'case.toml' }, 'mesh', { file: meshed(3, 3), unit: 'm' });
  const { mesh, facets } = topology;
  const isOuter = (facet) =>
    [0, 1, 2].some((a) =>
      [0, 1].some((side) => facets.nodesOf(facet).every((node) => Math.abs(mesh.points[3 * node + a] - side) < 1e-9)),
    );
  t.true(boundaryFacets(topology).every(isOuter));
  const { members } = boundaries[0];
  t.is(members.length, 3 * 36);
  for (let k = 0; k < members.length; k += 3) t.true(facets.find(Int32Array.from(members.slice(k, k + 3))) >= 0);
});

test('every version, order and partitioning that Gmsh writes gives the same mesh', async (t) => {
  const incomplete = ['-string', 'Mesh.SecondOrderIncomplete = 1;'];
  const formats = [
    ['msh22'],
    ['msh22', '-bin'],
    ['msh22', '-save_parametric'],
    ['msh40'],
    ['msh40', '-save_parametric'],
    ['msh41', '-bin'],
  ];
  const ways = [
    ...formats.map((format) => [3, 3, '-format', ...format]),
    ...['msh22', 'msh40', 'msh41'].map((format) => [3, 3, '-format', format, '-part', '3', '-part_ghosts']),
    ...[
      [3, 3],
      [3, 2],
      [2, 1],
    ].flatMap((of) => [
      [...of, '-order', '2'],
      [...of, '-order', '3', ...incomplete],
      [...of, '-order', '4', '-bin'],
    ]),
  ];
  const expected = new Map();
  for (const [dim, shape, ...flags] of ways) {
    const key = `${dim} ${shape}`;
    if (!expected.has(key)) expected.set(key, await check(meshed(dim, shape)));
    const notices = [];
    const { measure, size, ...facts } = await check(meshed(dim, shape, ...flags), {
      onNotice: (text) => notices.push(text),
    });
    t.like(expected.get(key), facts, flags.join(' '));
    near(t, measure * size[0], 1, 1e-9);
    t.is(/Only their corners are used/.test(notices.join()), flags.includes('-order'));
  }
});

test('one part of a split mesh is refused', async (t) => {
  for (const format of ['msh22', 'msh41']) {
    const whole = meshed(3, 0, '-format', format, '-part', '2', '-part_split');
    for (const part of [1, 2])
      await t.throwsAsync(check(whole.replace('.msh', `_${part}.msh`)), {
        message: new RegExp(`only part ${part}.* of a partitioned mesh. Save it whole`),
      });
  }
});
