/**
 * Orders cells so that each run of `width` has similar fields H [cell][dim], by splitting along the widest axis.
 * Similar cells need the same number of iterations, and can share a factor.
 */
export function orderBySimilarity(H: Float64Array, dim: number, width: number): number[] {
  const split = (cells: number[]): number[] => {
    if (cells.length <= width) return cells;
    const spreads = Array.from({ length: dim }, (_, a) => {
      const values = cells.map((cell) => H[cell * dim + a]);
      return values.reduce((x, y) => Math.max(x, y)) - values.reduce((x, y) => Math.min(x, y));
    });
    const axis = spreads.indexOf(Math.max(...spreads));
    cells.sort((p, q) => H[p * dim + axis] - H[q * dim + axis]);
    const half = width * Math.floor(Math.ceil(cells.length / width) / 2);
    return [...split(cells.slice(0, half)), ...split(cells.slice(half))];
  };
  return split(Array.from({ length: H.length / dim }, (_, cell) => cell));
}
