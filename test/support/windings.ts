// Windings drawn in Gmsh, in millimetres. Each has ∫ dl/A along its mean turn in closed form.
import { loadCase } from '../../src/case/load.js';
import { fieldsOf } from '../../src/fem/fields.js';
import { centreOf, nodesOf, signedMeasure } from '../../src/mesh/mesh.js';
import { dot, unit } from '../../src/mesh/vector.js';
import { writeCase, writeScratch } from './solve.js';

const { PI, abs, hypot, log, max, sqrt } = Math;
const minus = (a, b) => `BooleanDifference{ Volume{${a}}; Delete; }{ Volume{${b}}; Delete; }`;
const tube = (n, a, b, z, angle = 2 * PI) =>
  `Cylinder(${n}) = {0,0,${-z},0,0,${2 * z},${b},${angle}}; Cylinder(${n + 1}) = {0,0,${-z},0,0,${2 * z},${a},${angle}};
   ${minus(n, n + 1)}`;
const square = (n, half, radius, z) => `Rectangle(${n}) = {${-half},${-half},${z},${2 * half},${2 * half},${radius}};`;
const track = (half, width, radius, height) =>
  `${square(1, half + width, radius && radius + width, -height / 2)} ${square(2, half, radius, -height / 2)}
   BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; }; Extrude{0,0,${height}}{ Surface{3}; }`;
const prism = (corners, height, n = 1) =>
  `${corners.map(([x, y], k) => `Point(${n + k}) = {${x},${y},0};`).join(' ')}
   ${corners.map((_, k) => `Line(${n + k}) = {${n + k},${n + ((k + 1) % corners.length)}};`).join(' ')}
   Curve Loop(${n}) = {${n}:${n + corners.length - 1}}; Plane Surface(${n}) = {${n}};
   Extrude{0,0,${height}}{ Surface{${n}}; }`;
const polygon = (count, radius) =>
  Array.from({ length: count }, (_, k) => [Math.cos, Math.sin].map((of) => radius * of((2 * PI * k) / count)));

// The air, as the least and the greatest x, y and z.
const WHOLE = [-40, -40, -40, 40, 40, 40];
const HALF = [-40, 0, -40, 40, 40, 40];
const QUARTER = [0, 0, -40, 40, 40, 40];
const EIGHTH = [0, 0, 0, 40, 40, 40];
const SLAB = [-20, 0, -20, 20, 40, 20];

// Normals of the surfaces that the wires lie in.
const azimuth = ([x, y]) => [-y, x, 0];
const upright = () => [0, 0, 1];
const evenly = (area) => () => area;

const SHELL = {
  shape: `${tube(1, 8, 18, 6)} ${tube(3, 10, 16, 4)} ${minus(1, 3)}`,
  through: [12.02, 12.02, 0],
  direction: [0, 0, 1],
  across: azimuth,
  // The outer wall, the inner wall and the two lids.
  path: 10 / (PI * (18 ** 2 - 16 ** 2)) + 10 / (PI * (10 ** 2 - 8 ** 2)) + (2 * log(17 / 9)) / (4 * PI),
  areaAt([x, y, z]) {
    const r = hypot(x, y);
    if (abs(z) < 2) return PI * (r > 13 ? 18 ** 2 - 16 ** 2 : 10 ** 2 - 8 ** 2);
    return abs(r - 13) < 1 ? 4 * PI * r : undefined;
  },
};
const TORUS = {
  ...SHELL,
  shape: `Torus(1) = {0,0,0,12,6}; Torus(2) = {0,0,0,12,4.5}; ${minus(1, 2)}`,
  path: 5.25 / (1.5 * sqrt(12 ** 2 - 5.25 ** 2)),
  areaAt: ([x, y, z]) => 3 * PI * (12 + (5.25 * (hypot(x, y) - 12)) / hypot(hypot(x, y) - 12, z)),
};
/** A part of a toroid, with a share of its turns between planes that the field crosses. */
const sector = (toroid) => ({
  ...toroid,
  air: QUARTER,
  normal: [0, 1],
  path: 4 * toroid.path,
  areaAt: (point) => toroid.areaAt(point) / 4,
});
/** An eighth of a toroid with the walls a < r < b and c < r < d, and the lid low < z < high. */
const walled = ([a, b, c, d], low, high) => ({
  ...SHELL,
  shape: `${tube(1, a, d, high)} ${tube(3, b, c, low)} ${minus(1, 3)}`,
  air: [0, 0, 0, 20, 20, 10],
  normal: [0, 1],
  through: [(c + d) / sqrt(8), (c + d) / sqrt(8), 1],
  path: (2 / PI) * ((low + high) * (1 / (d * d - c * c) + 1 / (b * b - a * a)) + log((c + d) / (a + b)) / (high - low)),
  areaAt([x, y, z]) {
    const r = hypot(x, y);
    if (z < low) return (PI / 4) * (r > c ? d * d - c * c : b * b - a * a);
    return r > b && r < c ? (PI / 2) * r * (high - low) : undefined;
  },
});
const ring = (shape, x, length, area) => ({
  shape,
  through: [x, 0.1, 0.1],
  direction: [0, 1, 0],
  across: upright,
  path: length / area,
  areaAt: evenly(area),
});
const SOLENOID = ring(tube(1, 3, 12, 4), 7, 15 * PI, 72);
const FRAME = ring(track(6, 4, 0, 6), 8, 64, 24);
/** A frame round a window of 2x × 2y, whose limbs along x are `a` wide, and along y `b`. */
const unequal = (x, y, a, b, height = 4) => ({
  ...ring(
    `Box(1) = {${[-x - b, -y - a, -height / 2, 2 * (x + b), 2 * (y + a), height]}};
     Box(2) = {${[-x, -y, -height / 2, 2 * x, 2 * y, height]}}; ${minus(1, 2)}`,
    x + b / 2,
  ),
  path: (2 * ((2 * x + b) / a + (2 * y + a) / b)) / height,
  areaAt(point) {
    const [alongX, alongY] = [(abs(point[1]) - y) / a, (abs(point[0]) - x) / b];
    return abs(alongX - alongY) < 0.4 ? undefined : height * (alongX > alongY ? a : b);
  },
});
const bar = (corners, path, areaAt) => ({
  ...ring(
    prism(
      corners.split(' ').map((corner) => corner.split(',')),
      4,
    ),
    1,
  ),
  air: SLAB,
  through: [1, 5, 2],
  path,
  areaAt,
});

/** `size` is that of the elements. `normal` lists the axes on whose planes through the origin n × h = 0. */
export const WINDINGS = {
  'a toroid of square section': { ...SHELL, size: 1.5 },
  'a quarter of a toroid of square section': { ...sector(SHELL), size: 1 },
  'the upper half of that quarter': {
    ...sector(SHELL),
    air: EIGHTH,
    through: [12.02, 12.02, 1],
    path: 2 * SHELL.path,
    size: 1,
  },
  'a toroid with a small hole': { ...walled([2, 4, 10, 12], 3, 5), size: 0.7 },
  'a toroid with a thick inner wall': { ...walled([3, 8, 14, 15.5], 4, 6), size: 0.8 },
  'a toroid of round section': { ...TORUS, size: 1.5 },
  'a quarter of a toroid of round section': { ...sector(TORUS), size: 1 },
  'a thick solenoid': { ...SOLENOID, size: 1.5 },
  'an eighth of a thick solenoid': { ...ring(SOLENOID.shape, 7, (15 * PI) / 4, 36), air: EIGHTH, normal: [2], size: 1 },
  'a pancake': { ...ring(tube(1, 2, 16, 0.4), 9, 18 * PI, 11.2), size: 1 },
  'a racetrack': { ...ring(track(8, 5, 2, 5), 10, 48 + 9 * PI, 25), size: 1.2 },
  'a frame with sharp corners': { ...FRAME, size: 1 },
  'half of a frame': { ...FRAME, air: HALF, path: FRAME.path / 2, size: 1 },
  'a thick frame': { ...ring(track(3, 6, 0, 4), 6, 48, 24), size: 1 },
  'a square pancake': { ...ring(track(4, 10, 0, 1), 9, 72, 10), size: 1 },
  'a quarter of a tall frame': { ...ring(track(7, 3, 0, 26), 8, 17, 78), air: QUARTER, size: 1.2 },
  'a frame with limbs of 6 and 2 round a slot': { ...unequal(10, 1, 6, 2), size: 0.8 },
  'a frame with limbs of 4 and 2 round a slot': { ...unequal(10, 1, 4, 2), size: 1 },
  'a frame with limbs of 4 and 2': { ...unequal(10, 6, 4, 2), size: 1 },
  'a flat frame with limbs of 2 and 8': { ...unequal(4, 6, 2, 8, 1.5), size: 0.8 },
  'a frame whose narrow limbs are only necks': { ...unequal(6, 0.5, 6, 2, 2), size: 0.6 },
  'a hairpin with wide ends': { ...unequal(4, 0.3, 2, 5, 1), size: 0.45 },
  'a hexagon': {
    ...ring(`${prism(polygon(6, 12), 4)} ${prism(polygon(6, 8), 4, 100)} ${minus(1, 2)}`, 10, 60, 8 * sqrt(3)),
    through: [0, 8.6, 2],
    direction: [-1, 0, 0],
    size: 1,
  },
  'a ring of round section': { ...ring('Torus(1) = {0,0,0,7,4};', 7, 14 * PI, 16 * PI), size: 1 },
  'a saddle': {
    shape: `${tube(1, 10, 12, 12, (2 * PI) / 3)} ${tube(3, 9, 13, 9, (2 * PI) / 3 - 6 / 11)}
            Rotate{{0,0,1},{0,0,0},3/11}{ Volume{3}; } ${minus(1, 3)}`,
    through: [10.9, 1.5, 0],
    direction: [0, 0, 1],
    across: ([x, y]) => [x, y, 0],
    path: (42 + (44 * PI) / 3 - 6) / 6,
    areaAt: evenly(6),
    size: 0.9,
  },
  'a bar that widens': {
    ...bar('0,0 4,0 8,40 0,40', (40 * log(2)) / 16, ([, y]) => 16 + 0.4 * y),
    size: 1,
  },
  'a bar with a step': {
    ...bar('0,0 4,0 4,20 6,20 6,40 -2,40 -2,20 0,20', 20 / 16 + 20 / 32, ([, y]) =>
      abs(y - 21) < 4 ? undefined : y < 20 ? 16 : 32,
    ),
    size: 1,
  },
};

/** A case with one turn of unit conductivity. */
export function windingCase({ shape, size, air = WHOLE, normal = [], through, direction }, coil = {}) {
  const box = `{${air.slice(0, 3)}, ${air.slice(3).map((high, a) => high - air[a])}}`;
  const plane = (axis) =>
    `Surface In BoundingBox{${air.map((x, n) => (n % 3 === axis ? 0 : x) + (n < 3 ? -0.01 : 0.01))}}`;
  const script = `SetFactory("OpenCASCADE");
    ${shape}
    drawn() = Volume{:}; Box(90) = ${box};
    BooleanIntersection(91) = { Volume{drawn()}; Delete; }{ Volume{90}; Delete; };
    Box(92) = ${box}; BooleanFragments{ Volume{91, 92}; Delete; }{}
    air() = Volume{:}; air() -= 91;
    Physical Volume("coil") = {91}; Physical Volume("air") = {air()};
    ${normal.length > 0 ? `Physical Surface("wall") = {${normal.map(plane)}};` : ''}
    Mesh.CharacteristicLengthExtendFromBoundary = 0;
    Field[1] = MathEval; Field[1].F = "${size}";
    Field[2] = Restrict; Field[2].InField = 1; Field[2].VolumesList = {91};
    faces() = Abs(Boundary{ Volume{91}; }); Field[2].SurfacesList = {faces()};
    Field[2].CurvesList = {Abs(Boundary{ Surface{faces()}; })};
    Background Field = 2;`;
  return {
    mesh: { file: writeScratch('winding.geo', script), unit: 'mm' },
    regions: { coil: 'wire', air: 'air' },
    boundaries: { normal_field: normal.length > 0 ? ['wall'] : [] },
    materials: { wire: { conductivity: 1 } },
    coils: { w: { kind: 'stranded', turns: 1, region: 'coil', through, direction, current: 1, ...coil } },
    time: { frequency: 1, steps_per_period: 8, periods: 0.25 },
  };
}

/** The device of a case, and the notices of loading it. */
export async function loaded(source, set) {
  const notices = [];
  const { model } = await loadCase({ file: writeCase(source), notify: (text) => notices.push(text) }, set);
  return { ...model.subject, notices, warnings: notices.filter((text) => text.startsWith('Warning: ')) };
}

/** ∫ dl/A of a winding, and the root mean squares of two shares of |j|: its error, and its part across the wires. */
export function measured({ space, regions }, { across, areaAt }) {
  const { mesh } = space.domain.topology;
  const region = regions.find(({ winding }) => winding);
  const x = new Float64Array(space.free + space.ports);
  x[region.winding.unknown] = 1;
  const { j } = fieldsOf(space, () => region, x, region.elements);
  const [uneven, astray] = [[], []];
  region.elements.forEach((e, k) => {
    const [centre, volume] = [centreOf(mesh, nodesOf(mesh, e)), abs(signedMeasure(mesh, e))];
    const here = j.subarray(3 * k, 3 * k + 3);
    if (areaAt(centre)) uneven.push([volume, 1e-6 * areaAt(centre) * hypot(...here) - 1]);
    astray.push([volume, dot(unit(across(centre)), here) / max(hypot(...here), 1)]);
  });
  const rms = (pairs) =>
    sqrt(pairs.reduce((sum, [w, value]) => sum + w * value ** 2, 0) / pairs.reduce((sum, [w]) => sum + w, 0));
  return { path: 1e-3 * region.winding.resistance, uneven: rms(uneven), astray: rms(astray) };
}
