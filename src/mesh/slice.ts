import { elementCount, signedMeasure, type Mesh } from './mesh.js';

/** A rectangle of square pixels in a plane across an axis, in the mesh's unit. */
export interface Window {
  /** The axes along its rows, along its columns, and across it. */
  readonly axes: readonly [number, number, number];
  /** Its corner with the least coordinates, by those axes. */
  readonly origin: readonly [number, number, number];
  readonly pixel: number;
  readonly width: number;
  readonly height: number;
}

/** The element at the centre of each pixel, [row][column], or −1. */
export function slice(mesh: Mesh, { axes, origin, pixel, width, height }: Window): Int32Array {
  const { dim, points, elements, unit } = mesh;
  const found = new Int32Array(width * height).fill(-1);
  const gradients = new Float64Array(12);
  const at = (place: number, a: number): number =>
    (points[3 * elements[place] + axes[a]] - origin[a]) / pixel - (a < 2 ? 0.5 : 0);
  for (let e = 0, count = elementCount(mesh); e < count; e++) {
    const first = e * (dim + 1);
    let [bottom, top, above] = [Infinity, -Infinity, 0];
    for (let p = first; p <= first + dim; p++) {
      bottom = Math.min(bottom, at(p, 1));
      top = Math.max(top, at(p, 1));
      if (at(p, 2) > 0) above++;
    }
    if (top < 0 || bottom > height || (dim === 3 && above % 4 === 0)) continue;
    signedMeasure(mesh, e, gradients);
    for (let row = Math.max(0, Math.ceil(bottom)); row <= Math.min(top, height - 1); row++) {
      // Along a row each barycentric coordinate is linear, and bounds the element on one side.
      let [left, right] = [0, width - 1];
      for (let k = 0; k <= dim; k++) {
        const slope = gradients[3 * k + axes[0]] * unit * pixel;
        const rest =
          gradients[3 * k + axes[1]] * (row - at(first + k, 1)) -
          (dim === 3 ? gradients[3 * k + axes[2]] * at(first + k, 2) : 0);
        const start = 1 + 1e-9 + rest * unit * pixel - slope * at(first + k, 0);
        if (slope > 0) left = Math.max(left, Math.ceil(-start / slope));
        else if (slope < 0) right = Math.min(right, Math.floor(-start / slope));
        else if (start < 0) right = -1;
      }
      if (left <= right) found.fill(e, row * width + left, row * width + right + 1);
    }
  }
  return found;
}
