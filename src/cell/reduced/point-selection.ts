import {
  dot,
  fromRows,
  matrix,
  rowOf,
  solveFactored,
  transpose,
  type DenseKernels,
  type Matrix,
} from '../../linalg/dense.js';

/** Integrands v_i·m_k of two families of vector fields, known at candidate points. */
export interface Integrands {
  readonly dim: number;
  /** [point × dim][i] */
  readonly v: Matrix;
  /** [point × dim][k] */
  readonly m: Matrix;
  /** Their exact integrals, [i][k]. */
  readonly integrals: Matrix;
}

/** Points tried at a time. */
const BLOCK = 48;

/**
 * Chooses a few points, and positive weights, that give all the integrals to a relative `tolerance`: the empirical
 * cubature of Hernández, Caicedo and Ferrer (2017), by greedy non-negative least squares. The integrands are never
 * formed, since their inner products factor into those of v and of m.
 */
export function selectPoints(
  dense: DenseKernels,
  { dim, v, m, integrals }: Integrands,
  tolerance: number,
  most: number,
): Map<number, number> {
  const count = v.rows / dim;
  const at = (A: Matrix, points: number[]): Matrix =>
    fromRows(
      points.flatMap((p) => Array.from({ length: dim }, (_, a) => rowOf(A, p * dim + a))),
      A.columns,
    );
  /** The inner product of each point's integrands with a table [i][k]. */
  const against = (table: Matrix): Float64Array => {
    const mixed = dense.products(m, table);
    const span = dim * v.columns;
    return new Float64Array(count).map((_, p) =>
      dot(mixed.data.subarray(p * span, (p + 1) * span), v.data.subarray(p * span)),
    );
  };
  /** The same with the integrands of other points, [point][other]. */
  const overlaps = (points: number[], others: number[]): Matrix => {
    const [vv, mm] = [v, m].map((A) => dense.products(at(A, points), at(A, others)).data);
    return matrix(points.length, others.length, (p, q) => {
      let sum = 0;
      for (let a = 0; a < dim; a++) {
        for (let k = ((p * dim + a) * others.length + q) * dim, end = k + dim; k < end; k++) sum += vv[k] * mm[k];
      }
      return sum;
    });
  };
  const squareOf = (A: Matrix, p: number): number =>
    dot(A.data.subarray(p * dim * A.columns, (p + 1) * dim * A.columns), A.data.subarray(p * dim * A.columns));
  const norms = new Float64Array(count).map((_, p) => Math.sqrt(squareOf(v, p) * squareOf(m, p)) + 1e-300);
  const right = against(integrals);

  // The Gram matrix of the chosen points. Each takes a seat in it, and gives the seat up when it is dropped.
  const capacity = most + BLOCK;
  const gram = new Float64Array(capacity * capacity);
  const freeSeats = Array.from({ length: capacity }, (_, seat) => capacity - 1 - seat);
  let chosen: { point: number; seat: number }[] = [];
  let weights: Float64Array = new Float64Array(0);
  let missing = integrals;
  const goal = tolerance ** 2 * dot(integrals.data, integrals.data);
  for (
    let round = 0;
    round < (3 * most) / BLOCK && chosen.length < most && dot(missing.data, missing.data) > goal;
    round++
  ) {
    // The best point of each part of the candidates: the best overall would all be neighbours.
    const scores = against(missing).map((score, p) => score / norms[p]);
    for (const { point } of chosen) scores[point] = 0;
    const best = new Int32Array(BLOCK).fill(-1);
    scores.forEach((score, p) => {
      const part = (p + round * Math.floor(p / BLOCK)) % BLOCK;
      if (score > (best[part] < 0 ? 0 : scores[best[part]])) best[part] = p;
    });
    const added = [...best].filter((point) => point >= 0).map((point) => ({ point, seat: freeSeats.pop() ?? 0 }));
    chosen = [...chosen, ...added];
    const table = overlaps(
      added.map(({ point }) => point),
      chosen.map(({ point }) => point),
    );
    added.forEach(({ seat }, p) => {
      chosen.forEach(
        (other, q) =>
          (gram[seat * capacity + other.seat] = gram[other.seat * capacity + seat] = table.data[p * chosen.length + q]),
      );
    });

    for (let positive = false; !positive;) {
      const seats = Int32Array.from(chosen, ({ seat }) => seat);
      const G = matrix(seats.length, seats.length);
      for (let i = 0; i < seats.length; i++) {
        for (let j = i, row = seats[i] * capacity; j < seats.length; j++)
          G.data[i * seats.length + j] = gram[row + seats[j]];
        // Keeps G definite where points outnumber the independent integrands.
        G.data[i * (seats.length + 1)] *= 1 + 1e-11;
      }
      if (!dense.cholesky(G)) throw new Error('the cubature points are not independent');
      const found = solveFactored(
        G,
        Float64Array.from(chosen, ({ point }) => right[point]),
      );
      freeSeats.push(...seats.filter((_, k) => !(found[k] > 0)));
      chosen = chosen.filter((_, k) => found[k] > 0);
      [weights, positive] = [found, chosen.length === seats.length];
    }
    const points = chosen.map(({ point }) => point);
    const weighted = at(m, points);
    for (let k = 0; k < weighted.data.length; k++) weighted.data[k] *= weights[Math.floor(k / (dim * m.columns))];
    const sums = dense.products(transpose(at(v, points)), transpose(weighted));
    missing = { ...integrals, data: integrals.data.map((exact, k) => exact - sums.data[k]) };
  }
  return new Map(chosen.map(({ point }, k) => [point, weights[k]]));
}
