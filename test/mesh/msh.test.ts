import { readFileSync } from 'node:fs';
import test from 'ava';
import { check } from '../../src/index.js';
import { grid, toMsh } from '../support/grid.js';
import { inPackage, near, writeScratch } from '../support/solve.js';

const fixture = (format) => readFileSync(inPackage('test', 'fixtures', `block-${format}.msh`));
const checkBytes = (bytes) => check(writeScratch('mesh.msh', bytes));
const FORMATS = ['22', '22-binary', '41', '41-binary', '41-parametric'];

for (const format of FORMATS) {
  test(`reads MSH ${format}`, async (t) => {
    const report = await checkBytes(fixture(format));
    t.like(report, { dimension: 3, nodes: 23, elements: 48, regions: ['left cube', '2', 'both'], boundaries: ['end'] });
    near(t, report.measure, 2, 1e-14);
  });
}

test('reads line ends from Windows, byte-order marks and unknown sections', async (t) => {
  const text = fixture('41').toString();
  const variants = [
    text.replaceAll('\n', '\r\n'),
    `\uFEFF${text}`,
    Buffer.from(`\uFEFF${text}`, 'utf16le'),
    text.replace('$Nodes', '$Notes\n$Nodes?\n$EndNotes\n$Nodes'),
  ];
  for (const variant of variants) t.deepEqual(await checkBytes(variant), await checkBytes(text));
});

const square = () => grid({ counts: [2, 2], region: () => 'a' });
const edited = (edit) => {
  const mesh = square();
  edit(mesh);
  return toMsh(mesh);
};
const FAULTS = {
  'another format': ['solid cube\n', /line 1: this is not a Gmsh mesh/],
  'the line ends of an old Mac': [toMsh(square()).replaceAll('\n', '\r'), /line 1: .*carriage return alone. Convert/],
  'an old version': [toMsh(square()).replace('2.2', '3'), /version 3 is not read. Save as/],
  'a billion nodes': [toMsh(square()).replace('$Nodes\n9', '$Nodes\n1000000000'), /impossible count of 1000000000/],
  'a decimal comma': [toMsh(square()).replace('\n2 1 0 0', '\n2 1,5 0 0'), /line 11: "1,5" where a number should be/],
  'an unknown shape': [toMsh(square()).replace('\n1 2 2 1 1', '\n1 34 2 1 1'), /line 22: .*Gmsh type 34/],
  'a missing node': [edited((mesh) => mesh.points.pop()), /uses node 9/],
  'a flat element': [edited((mesh) => (mesh.points[4].at = [0.5, 0, 0])), /an element is flat at \(0.5, 0\)/],
  'a fold': [edited((mesh) => (mesh.points[4].at = [2.7, 1.1, 0])), /elements overlap at/],
  'a curved surface': [edited((mesh) => (mesh.points[4].at[2] = 1)), /do not lie in a plane/],
  'no elements': [edited((mesh) => (mesh.elements = [])), /no surface or volume elements/],
  'two pieces': [toMsh(grid({ counts: [3, 1], region: ([i]) => i !== 1 && 'a' })), /not joined to the rest/],
  'a hanging node': [
    edited((mesh) => {
      mesh.points.push({ tag: 10, at: [1, 0.5, 0] });
      const [a, b, c] = mesh.elements[0].nodes;
      mesh.elements.splice(0, 1, { group: 'a', nodes: [a, b, 10] }, { group: 'a', nodes: [a, 10, c] });
    }),
    /regions touch or overlap without sharing their nodes at \(1, 0\.\d+\).*Coherence/,
  ],
  'doubled nodes': [
    edited((mesh) => {
      mesh.points.push({ tag: 10, at: [1, 0, 0] });
      mesh.elements[0].nodes[1] = 10;
    }),
    /two nodes coincide at \(1, 0\).*Coherence/,
  ],
};
for (const [name, [text, message]] of Object.entries(FAULTS)) {
  test(`refuses ${name}`, (t) => t.throwsAsync(checkBytes(text), { name: 'InputError', message }));
}
