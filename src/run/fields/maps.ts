import type { Fields } from '../../fem/fields.js';
import { boundingBox, measureOf, rangeOf } from '../../mesh/mesh.js';
import { slice, type Window } from '../../mesh/slice.js';
import { AXIS_VECTORS, sizeAt } from '../../mesh/vector.js';
import { levelOf, OUTLINE, type FieldMap } from '../../output/maps.js';
import type { Scene, Sources } from './scene.js';

type Snapshot = Sources & { readonly time: number };

/** Along the longer side. */
const PIXELS = 400;

/** A cell as a whole, or the part of a device that is not air. In 3D it cuts the main region where the flux lies in the plane. */
function windowOf(scene: Scene, snapshot: Snapshot, sheetNormal?: readonly number[]): Window {
  const { mesh, regions, space } = scene;
  const box = boundingBox(mesh);
  const solid = regions.filter(
    ({ material, winding }) => winding ?? (!material || material.conductivity > 0 || material.law.chi !== 0),
  );
  const ranges = AXIS_VECTORS.map((axis, a) => {
    if (space.uniform || a >= mesh.dim) return [box.low[a], box.low[a] + box.size[a]];
    const ends = solid.flatMap(({ elements }) => rangeOf(mesh, axis, elements));
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    return [Math.max(box.low[a], low - (high - low) / 8), Math.min(box.low[a] + box.size[a], high + (high - low) / 8)];
  });
  let [normal, level] = [2, box.low[2]];
  if (mesh.dim === 3) {
    const rank = ({ material, winding, elements }: (typeof regions)[number]): number =>
      (!material ? 1e6 : winding ? 1e-6 : material.law.chi > 0 ? 1e3 : 1) * measureOf(mesh, elements);
    const { elements } = solid.reduce(
      (best, region) => (rank(region) > rank(best) ? region : best),
      solid.at(0) ?? regions[0],
    );
    const { b } = scene.fields(
      snapshot,
      elements.filter((_, k) => k % Math.ceil(elements.length / 2000) === 0),
    );
    const flux = [0, 1, 2].map((a) =>
      Math.abs(sheetNormal?.[a] ?? 0) > 0.9
        ? Infinity
        : b.reduce((sum, value, k) => sum + (k % 3 === a ? value ** 2 : 0), 0),
    );
    normal = flux.indexOf(Math.min(...flux));
    const [low, high] = rangeOf(mesh, AXIS_VECTORS[normal], elements);
    // Just off the middle, where a mesh is apt to have a layer of nodes.
    level = low + 0.5123 * (high - low);
  }
  const [u, v] = [0, 1, 2].filter((a) => a !== normal);
  const [across, up] = [u, v].map((a) => ranges[a][1] - ranges[a][0]);
  const pixel = Math.max(across, up) / PIXELS;
  const [width, height] = [across, up].map((length) => Math.max(1, Math.round(length / pixel)));
  return { axes: [u, v, normal], origin: [ranges[u][0], ranges[v][0], level], pixel, width, height };
}

/** Pictures of |b| in one snapshot, and of the loss density in another. */
export function mapsOf(
  scene: Scene,
  subject: string,
  strongest: Snapshot,
  hottest: Snapshot,
  sheetNormal?: readonly number[],
): FieldMap[] {
  const { mesh, region } = scene;
  const window = windowOf(scene, strongest, sheetNormal);
  const { width, height, axes } = window;
  const pixels = slice(mesh, window);
  const seats = new Int32Array(region.length).fill(-1);
  const seen: number[] = [];
  const seatOf = new Int32Array(pixels.length);
  for (let p = 0; p < pixels.length; p++) {
    const e = pixels[p];
    if (e >= 0 && seats[e] < 0) seats[e] = seen.push(e) + 1;
    const left = p % width > 0 ? pixels[p - 1] : -1;
    const below = p >= width ? pixels[p - width] : -1;
    const parts = (left >= 0 && region[left] !== region[e]) || (below >= 0 && region[below] !== region[e]);
    // Seats 0 and 1 are for the outside and the outlines.
    seatOf[p] = e < 0 ? 0 : parts ? 1 : seats[e];
  }

  const first = scene.fields(strongest, seen);
  const draw = (
    quantity: FieldMap['quantity'],
    snapshot: Snapshot,
    valueAt: (fields: Fields, k: number) => number,
  ): FieldMap => {
    const fields = snapshot === strongest ? first : scene.fields(snapshot, seen);
    const values = seen.map((_, k) => valueAt(fields, k));
    const largest = values.reduce((most, value) => Math.max(most, value), 0);
    const decades = quantity === 'loss' && !scene.space.uniform ? 4 : 0;
    const palette = Uint8Array.from([0, OUTLINE, ...values.map((value) => levelOf(value, largest, decades))]);
    const levels = new Uint8Array(pixels.length);
    for (let p = 0; p < levels.length; p++) levels[p] = palette[seatOf[p]];
    const origin_m = window.origin.map((x) => x * mesh.unit).slice(0, mesh.dim);
    return {
      subject,
      quantity,
      time_s: snapshot.time,
      largest,
      decades,
      axes,
      origin_m,
      pixel_m: window.pixel * mesh.unit,
      width,
      height,
      levels,
    };
  };
  return [draw('b', strongest, ({ b }, k) => sizeAt(b, k)), draw('loss', hottest, ({ loss }, k) => loss[k])];
}
