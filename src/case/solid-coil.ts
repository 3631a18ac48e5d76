import { Conductor, END } from '../fem/coils/conductor.js';
import { idleIn, type Loop } from '../fem/coils/loops.js';
import { routeAcross, routesThrough, runTogether, standsFor, type Route } from '../fem/coils/routes.js';
import { levelSection, planeSection } from '../fem/coils/sections.js';
import { windAlong } from '../fem/coils/wires.js';
import type { Section } from '../fem/space/currents.js';
import { cannotClose } from '../fem/space/device-space.js';
import type { Winding } from '../fem/space/winding.js';
import type { Libraries } from '../linalg/factor.js';
import type { DeviceRegion } from '../macro/model.js';
import { elementAt } from '../mesh/locate.js';
import { measureOf, nodesOf, placeOf } from '../mesh/mesh.js';
import { elementAcross, elementBeside, piecesOf, type Topology } from '../mesh/topology.js';
import { refuse, type Context } from './context.js';

/** The device that a 3D coil lies in. */
export interface Surroundings {
  readonly context: Context;
  readonly libraries: Libraries;
  readonly topology: Topology;
  readonly regions: readonly DeviceRegion[];
  /** [element]: 1 where eddy currents flow. */
  readonly conducts: Uint8Array;
  readonly fixedFacets: ReadonlySet<number>;
}

/** Degrees between `direction` and a wire: far enough to be rough for another loop, too far to trust its sense, and across. */
const [ROUGH, DOUBTFUL, ACROSS] = [25, 75, 85];
/** Degrees within which the mesh, and not the user, would choose between two loops. */
const TIE = 3;
/** The unevenness of a winding's |j| that is more than the noise of a mesh's sharp corners. */
const UNEVEN = 0.15;

const describe = ({ tangent, angle }: Route): string =>
  `[${tangent.map((x) => Number(x.toFixed(2))).join(', ')}] (${angle.toFixed(0)}° from "direction")`;
const follows = (routes: readonly Route[]): boolean => routes.length > 0 && routes[0].angle <= ACROSS;

/** Finds the path of a 3D coil from its elements, a point in it and a rough direction. */
export class SolidCoil {
  /** The element at `through`. */
  private readonly seed: number;
  /** The elements that are joined to it. */
  private readonly body: readonly number[];
  private readonly plane?: Section;

  constructor(
    private readonly around: Surroundings,
    private readonly key: string,
    private readonly elements: readonly number[],
    through: readonly number[],
    private readonly direction: readonly number[],
  ) {
    const { context, topology } = around;
    if (direction.every((component) => component === 0))
      refuse(context, `${key}.direction`, 'is zero. Give the direction of the current at "through".');
    const seed = (this.seed =
      elementAt(topology.mesh, elements, through) ??
      refuse(
        context,
        `${key}.through`,
        `(${through.join(', ')}) is not in the coil's region. Give a point inside it, in the mesh's unit.`,
      ));
    this.body = this.pieceAmong(elements);
    this.plane = planeSection(topology, (facet) => this.isOpen(facet), elements, seed, through, direction);
  }

  stranded(): Winding {
    const { context, topology } = this.around;
    this.requireWithin(this.body);
    // Wires are insulated, so a loop has no ends even where it lies along a wall.
    const closed = this.conductor(() => false);
    const open = this.conductor((facet) => this.isOpen(facet));
    const routes = this.routes(open.beyond.includes(END) ? [closed, open] : [closed]);
    const loops = routes.filter(({ loop }) => loop.conductor === closed);
    const { loop } = this.choose(
      routes.filter((route) => loops.includes(route) || !loops.some((other) => standsFor(other, route))),
    );
    const idle = this.idle(loop);
    if (idle.share >= 0.1)
      refuse(
        context,
        this.key,
        `no current reaches its part at ${placeOf(topology.mesh, nodesOf(topology.mesh, idle.element))}. It has a dead end, or a side on a boundary with n·b = 0. Leave air between the two.`,
      );
    const { winding, uneven } = windAlong(loop);
    if (uneven > UNEVEN)
      this.warn(
        `no path was found on which its wires fill it evenly. The current density is off by ${(100 * uneven).toFixed(0)} % (root mean square), and the resistance may be too. Refine the coil's mesh, or give "resistance".`,
      );
    return winding;
  }

  /** Where its current is counted, and the facets on which it is insulated from other conductors. */
  massive(insulated: boolean): { section: Section; coating: number[] } {
    const { context, regions, conducts } = this.around;
    const contacts = this.contacts();
    // A current that only circles a hole, in a conductor that is open elsewhere, is no coil.
    const own = this.routes([this.conductor((facet) => this.isOpen(facet))]).filter(
      (route) => this.idle(route.loop).share < 0.5 || routeAcross([route], this.plane),
    );
    const linked =
      follows(own) || contacts.size === 0
        ? []
        : this.routes([this.conductor((facet) => this.isOpen(facet) || contacts.has(facet))]);
    const borrows = contacts.size > 0 && (own.length === 0 || follows(linked));
    const bare = borrows || !insulated;
    this.requireWithin(bare ? this.pieceAmong([...conducts.keys()].filter((e) => conducts[e])) : this.body);
    // One contact may run along the whole region, which then has no ends to tell its direction by.
    const section =
      borrows && !follows(linked) && this.plane ? this.plane : this.sectionOf(this.choose(borrows ? linked : own));

    const touched = new Set(contacts.values());
    const names = regions.filter(({ elements }) => elements.some((e) => touched.has(e))).map(({ name }) => `"${name}"`);
    if (insulated && borrows)
      this.warn(
        `it is not insulated from ${names.join(', ')}, since its region alone does not close. If they make one conductor, list them all in "region", or set insulated = false.`,
      );
    else if (insulated && names.length > 0)
      context.notify(
        `${this.key} is insulated from ${names.join(', ')}, which it touches. For bare metal in contact, set insulated = false.`,
      );
    return { section, coating: bare ? [] : [...contacts.keys()] };
  }

  /** The route that `direction` means. Where the conductor branches, that is the one that best fills it. */
  private choose(routes: readonly Route[]): Route {
    const { context } = this.around;
    const key = `${this.key}.direction`;
    if (routes.length === 0) throw cannotClose(`${context.file}: ${this.key}`, 3);
    const [nearest] = routes;
    const rival = routes.find((route) => !runTogether(route, nearest));
    const wires = `at "through" the conductor runs along ${describe(nearest)}${rival ? `, and in another loop along ${describe(rival)}` : ''}`;
    if (!follows(routes))
      refuse(context, key, `${wires}. A current across it cannot close. The direction must follow the conductor.`);
    if (rival && rival.angle < nearest.angle + TIE)
      refuse(context, key, `${wires}. Give the direction of one of them.`);
    if (nearest.angle > DOUBTFUL || (rival && nearest.angle > ROUGH && rival.angle < ACROSS))
      this.warn(`${wires}. The current takes ${rival ? 'the first' : 'that sense'}. Give a closer "direction".`);

    const branches = routes.filter((route) => runTogether(route, nearest));
    const fullest = branches.reduce((a, b) => (b.filling > a.filling ? b : a));
    const local = branches.length > 1 ? routeAcross(branches, this.plane) : undefined;
    if (!local || standsFor(local, fullest)) return local ?? fullest;
    this.warn(
      '"through" lies in one of several branches, which share the current. Give a point that all of it passes.',
    );
    return fullest;
  }

  /** Any section of a loop gives the same fields, but stored runs rely on the unknowns that the plane one leaves. */
  private sectionOf(route: Route): Section {
    return this.plane && routeAcross([route], this.plane) ? this.plane : levelSection(route.loop, this.seed);
  }

  private routes(conductors: readonly Conductor[]): Route[] {
    return routesThrough(conductors, this.seed, this.direction);
  }

  private conductor(isEnd: (facet: number) => boolean): Conductor {
    return new Conductor(this.around.libraries, this.around.topology, this.body, isEnd);
  }

  /** On a boundary with n·b = 0, which a current may cross. */
  private isOpen(facet: number): boolean {
    return elementBeside(this.around.topology, facet, 1) < 0 && !this.around.fixedFacets.has(facet);
  }

  /** Facet → the element of another conductor beyond it. */
  private contacts(): Map<number, number> {
    const { topology, conducts } = this.around;
    const inside = new Set(this.elements);
    const contacts = new Map<number, number>();
    for (const e of inside) {
      for (const facet of topology.elementFacets.subarray(4 * e, 4 * e + 4)) {
        const other = elementAcross(topology, facet, e);
        if (other >= 0 && conducts[other] && !inside.has(other)) contacts.set(facet, other);
      }
    }
    return contacts;
  }

  /** The share of the volume that a loop passes by, and an element there. */
  private idle(loop: Loop): { share: number; element: number } {
    const { mesh } = this.around.topology;
    const idle = idleIn(loop).map((k) => this.body[k]);
    return { share: measureOf(mesh, idle) / measureOf(mesh, this.body), element: idle[idle.length >> 1] };
  }

  private pieceAmong(elements: readonly number[]): number[] {
    return piecesOf(this.around.topology, elements).find((piece) => piece.includes(this.seed)) ?? [];
  }

  private requireWithin(piece: readonly number[]): void {
    const { mesh } = this.around.topology;
    const joined = new Set(piece);
    const stray = this.elements.find((e) => !joined.has(e));
    if (stray !== undefined)
      refuse(
        this.around.context,
        `${this.key}.region`,
        `the piece at ${placeOf(mesh, nodesOf(mesh, stray))} is not joined to the one at "through". Make it a coil of its own.`,
      );
  }

  private warn(problem: string): void {
    const { file, notify } = this.around.context;
    notify(`Warning: ${file}: ${this.key}: ${problem}`);
  }
}
