import { GRAIN, INSULATOR, touchingFill, type CellPlan } from './layered-cells.js';

export interface PackingPlan extends CellPlan {
  readonly grains: number;
  readonly seed: number;
  /** Diameters vary evenly by up to this share. */
  readonly spread: number;
}

interface Ball {
  centre: number[];
  readonly radius: number;
}

/** The least gap between two grains, over the sum of their radii. */
const GAP = 0.04;

/** Above the densest known packings of discs and balls whose diameters are within 1 : 4, so no search is worth its time. */
const DENSEST = { 2: 0.94, 3: 0.85 };

/** Mulberry32: the same numbers in [0, 1) for a seed, on any machine. */
function randomFrom(seed: number): () => number {
  return () => {
    let t = (seed = (seed + 0x6d2b79f5) | 0);
    t = Math.imul(t ^ (t >>> 15), t | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return ((t ^ (t >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** Pushes overlapping balls apart in the periodic unit box. False if they jam. */
function separate(balls: Ball[]): boolean {
  for (let sweep = 0; sweep < 3000; sweep++) {
    let moved = false;
    for (const [k, ball] of balls.entries()) {
      for (const other of balls.slice(0, k)) {
        const apart = ball.centre.map((x, a) => x - other.centre[a] - Math.round(x - other.centre[a]));
        const [distance, least] = [
          Math.sqrt(apart.reduce((sum, x) => sum + x * x, 0)),
          (1 + GAP) * (ball.radius + other.radius),
        ];
        if (distance >= least) continue;
        const push = (0.7 * (1.001 * least - distance)) / distance;
        ball.centre = ball.centre.map((x, a) => x + push * apart[a]);
        other.centre = other.centre.map((x, a) => x - push * apart[a]);
        moved = true;
      }
    }
    if (!moved) return true;
  }
  return false;
}

/** How far the balls are from grazing a side, edge or corner of the box, or from a pole on a side. Those make slivers. */
function clearance(balls: Ball[]): number {
  let least = Infinity;
  for (const { centre, radius } of balls) {
    const offsets = centre.map((x) => x - Math.round(x));
    for (let axes = 1; axes < 2 ** centre.length; axes++) {
      const distance = Math.hypot(...offsets.filter((_, a) => axes & (1 << a)));
      least = Math.min(least, Math.abs(distance / radius - 1), distance / radius);
    }
  }
  return least;
}

/** The diameters of a seed's grains, the side of the box that they fill as planned, and the seed's further numbers. */
export function drawGrains(plan: PackingPlan): { diameters: number[]; period: number; random: () => number } {
  const { dim, size, fill, grains, seed, spread } = plan;
  const random = randomFrom(seed);
  const diameters = Array.from({ length: grains }, () => size * (1 + spread * (2 * random() - 1)));
  const period = ((touchingFill(dim) * diameters.reduce((sum, d) => sum + d ** dim, 0)) / fill) ** (1 / dim);
  return { diameters, period, random };
}

/** Random discs or balls in the periodic unit box, and the box's true side. Undefined if no such packing is found. */
function pack(plan: PackingPlan): { balls: Ball[]; period: number } | undefined {
  const { dim, fill, grains } = plan;
  if (fill * (1 + GAP) ** dim > DENSEST[dim]) return undefined;
  const { diameters, period, random } = drawGrains(plan);
  const anywhere = (): number[] => Array.from({ length: dim }, random);
  if (Math.max(...diameters) * (1 + GAP) > period) return undefined;
  for (let attempt = 0; attempt < Math.ceil(200 / grains); attempt++) {
    const balls = diameters.map((d) => ({ centre: anywhere(), radius: d / period / 2 }));
    if (!separate(balls)) continue;
    const shifted = Array.from({ length: 3000 }, anywhere).map((shift) =>
      balls.map(({ centre, radius }) => ({
        centre: centre.map((x, a) => x + shift[a] - Math.floor(x + shift[a])),
        radius,
      })),
    );
    const scores = shifted.map(clearance);
    return { balls: shifted[scores.indexOf(Math.max(...scores))], period };
  }
  return undefined;
}

/** Ties each piece of a lower side to the piece of the upper side that has the same bounds. */
function periodicSides(dim: number): string {
  const kind = dim === 2 ? 'Curve' : 'Surface';
  return `
Geometry.OCCBoundsUseStl = 1;
e = 2e-3;
For a In {0:${dim - 1}}
  s() = {a == 0, a == 1, a == 2};
  lower() = ${kind} In BoundingBox{-e, -e, -e, 1 - s(0) + e, 1 - s(1) + e, 1 - s(2) + e};
  upper() = ${kind} In BoundingBox{s(0) - e, s(1) - e, s(2) - e, 1 + e, 1 + e, 1 + e};
  For i In {0:#lower() - 1}
    p() = BoundingBox ${kind}{lower(i)};
    least = 10;
    For j In {0:#upper() - 1}
      q() = BoundingBox ${kind}{upper(j)};
      gap = 0;
      For k In {0:5}
        gap += Abs(q(k) - p(k) - s(k % 3));
      EndFor
      If (gap < least) least = gap; twin = upper(j); EndIf
    EndFor
    Periodic ${kind}{twin} = {lower(i)} Translate{s(0), s(1), s(2)};
  EndFor
EndFor`;
}

/** A Gmsh script for a random packing in the unit box, and that box's true side. Undefined if the grains do not fit. */
export function packingScript(plan: PackingPlan): { script: string; period: number } | undefined {
  const { dim, size, skinDepth, refine } = plan;
  const [fewest, most, perDepth] = dim === 2 ? [20, 200, 3] : [7, 24, 1.2];
  const perDiameter = refine * Math.min(most, Math.max(fewest, (perDepth * size) / skinDepth));
  // Facets of size h lose h²/6r² of a disc and about h²/3r² of a ball, so the grains are drawn that much larger.
  const lost = (dim === 2 ? 1 / 6 : 1 / 3) * (2 / perDiameter) ** 2;
  const packed = pack({ ...plan, size: size / (1 - lost) ** (1 / dim), fill: plan.fill / (1 - lost) });
  if (!packed) return undefined;
  const { balls, period } = packed;
  const images = balls.flatMap(({ centre, radius }) =>
    Array.from({ length: 3 ** dim }, (_, k) =>
      [...centre.map((x, a) => x + (Math.floor(k / 3 ** a) % 3) - 1), 0].slice(0, 3),
    )
      .filter((image) => Math.hypot(...image.map((x) => Math.max(-x, x - 1, 0))) < radius)
      .map((image) => [...image, radius].map((x) => x.toFixed(12))),
  );
  const [kind, grain, box] =
    dim === 2
      ? ['Surface', 'Disk', 'Rectangle(1) = {0, 0, 0, 1, 1};']
      : ['Volume', 'Sphere', 'Box(1) = {0, 0, 0, 1, 1, 1};'];
  const h = size / period / perDiameter;
  const all = `2:${images.length + 1}`;
  const script = [
    'SetFactory("OpenCASCADE");',
    box,
    ...images.flatMap(([x, y, z, r], k) => [
      `${grain}(${k + 2}) = {${x}, ${y}, ${z}, ${r}};`,
      `Field[${k + 2}] = MathEval; Field[${k + 2}].F = "${h.toFixed(9)} + 0.3 * Abs(Sqrt((x - (${x}))^2 + (y - (${y}))^2 + (z - (${z}))^2) - ${r})";`,
    ]),
    `grains() = BooleanIntersection{ ${kind}{${all}}; Delete; }{ ${kind}{1}; };`,
    `BooleanFragments{ ${kind}{1}; Delete; }{ ${kind}{grains()}; Delete; }`,
    `rest() = ${kind}{:}; rest() -= grains();`,
    `Physical ${kind}("grain", ${GRAIN}) = {grains()};`,
    `Physical ${kind}("insulator", ${INSULATOR}) = {rest()};`,
    `Field[1] = Min; Field[1].FieldsList = {${all}}; Background Field = 1;`,
    'Mesh.CharacteristicLengthExtendFromBoundary = 0;',
    periodicSides(dim),
  ];
  return { script: `${script.join('\n')}\n`, period };
}
