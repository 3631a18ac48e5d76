import { dot, scaled, unit } from '../../mesh/vector.js';
import type { Section } from '../space/currents.js';
import type { Conductor } from './conductor.js';
import { fillingOf, joinedLoops, loopOf, loopsOf, meanSquareOf, type Loop } from './loops.js';
import { drivenAcross } from './sections.js';

/** A loop as it passes a point, turned to run with a given direction. */
export interface Route {
  readonly loop: Loop;
  /** Its unit tangent there. */
  readonly tangent: readonly number[];
  /** From the direction, in degrees. */
  readonly angle: number;
  readonly filling: number;
}

/** A loop passes a point if its current there is at least this share of its root mean square. */
const PASSING = 0.01;
/** Of the best filling, the share below which a loop is an eddy, as round a bolt hole. */
const EDDY = 0.35;
/** So many of the loops that pass are tried as branches of one another. */
const MOST_BRANCHES = 4;
/** Degrees of grace for a direction nearly across the current, if the current turns towards it within two elements. */
const GRACE = 12;

/** The k of some elements and of their neighbours. */
const around = ({ beyond }: Conductor, inner: readonly number[]): number[] =>
  [...new Set(inner.flatMap((k) => [k, ...beyond.subarray(4 * k, 4 * k + 4).map((p) => p >> 2)]))].filter(
    (k) => k >= 0,
  );

const degreesBetween = (a: ArrayLike<number>, b: ArrayLike<number>): number =>
  (Math.acos(Math.min(1, Math.abs(dot(unit(a), unit(b))))) * 180) / Math.PI;

/** None if the loop does not pass. */
function routeOf(loop: Loop, seed: number, direction: readonly number[]): Route[] {
  const { conductor, j } = loop;
  const near = around(conductor, [conductor.indexOf.get(seed) ?? 0]);
  const mean = [0, 1, 2].map((a) => near.reduce((sum, k) => sum + j[3 * k + a], 0) / near.length);
  if (!(dot(mean, mean) > PASSING ** 2 * meanSquareOf(loop))) return [];
  const angle = degreesBetween(mean, direction);
  const turned = (angle > 90 - GRACE ? around(conductor, near) : [])
    .map((k) => j.subarray(3 * k, 3 * k + 3))
    .find((current) => dot(current, mean) > 0 && degreesBetween(current, direction) < 55);
  const sign = dot(turned ?? mean, direction) < 0 ? -1 : 1;
  const v = loop.v.map((value) => sign * value);
  return [
    {
      loop: loopOf(conductor, v),
      tangent: scaled(unit(mean), sign),
      angle: turned ? angle - GRACE : angle,
      filling: fillingOf(loop),
    },
  ];
}

/** The ways in which a current can pass the element `seed` of some conductors, the nearest to `direction` first. */
export function routesThrough(conductors: readonly Conductor[], seed: number, direction: readonly number[]): Route[] {
  const routesOf = (loops: Loop[]): Route[] => loops.flatMap((loop) => routeOf(loop, seed, direction));
  const routes = conductors.flatMap((conductor) => {
    const pure = routesOf(loopsOf(conductor)).sort((a, b) => b.filling - a.filling);
    return [...pure, ...routesOf(joinedLoops(pure.slice(0, MOST_BRANCHES).map(({ loop }) => loop)))];
  });
  const best = Math.max(...routes.map(({ filling }) => filling));
  return routes.filter(({ filling }) => filling >= EDDY * best).sort((a, b) => a.angle - b.angle);
}

/** Two routes pass the point as one wire would, and part only further on. */
export const runTogether = (a: Route, b: Route): boolean => dot(a.tangent, b.tangent) > 0.8;

/** One route runs with another, and fills the conductor about as well. */
export const standsFor = (a: Route, b: Route): boolean => runTogether(a, b) && a.filling > 0.8 * b.filling;

/** The route, among some, that a voltage across a section would drive. */
export function routeAcross(routes: readonly Route[], section: Section | undefined): Route | undefined {
  if (!section?.length) return undefined;
  return routes.find(({ loop: { conductor, j } }) => {
    const gap = drivenAcross(conductor, section).j.map((value, i) => value - j[i]);
    return conductor.product(gap, gap) < 1e-10 * conductor.product(j, j);
  });
}
