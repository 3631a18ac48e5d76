import { MU_0 } from '../../materials/law.js';
import { refuseLine } from './rows.js';

/** A row of a magnetisation curve, in A/m and T. */
export interface Point {
  readonly h: number;
  readonly y: number;
  readonly line: number;
}

/** A part of the curve that spans at least a fifth of its H, which averages out any rounding. */
interface Stretch {
  readonly from: Point;
  readonly to: Point;
  /** Over μ0. That of B is never below 1, and that of J ends at 0. */
  readonly slope: number;
}

/** In T. Iron-cobalt has the highest, 2.45. */
const MOST_POLARISATION = 2.5;
const KEYS = 'Set columns = ["H", "J"], or ["H", "B"] to take it as it is.';

/** Up to four, from the end backwards. */
function lastStretches(points: readonly Point[]): Stretch[] {
  const stretches: Stretch[] = [];
  for (let to = points[points.length - 1]; to !== points[0] && stretches.length < 4;) {
    const from = points.findLast(({ h }) => h <= 0.8 * to.h) ?? points[0];
    stretches.push({ from, to, slope: (to.y - from.y) / (MU_0 * (to.h - from.h)) });
    to = from;
  }
  return stretches;
}

const isFlat = (stretch?: Stretch): boolean => stretch !== undefined && stretch.slope < 0.5;
const isLikeAir = (stretch?: Stretch): boolean => stretch !== undefined && stretch.slope >= 0.85 && stretch.slope < 1.5;
/** dy / d ln H, which grows where B is saturated and falls where J is. */
const logSlope = ({ from, to }: Stretch): number => (to.y - from.y) / Math.log(to.h / from.h);

/** Whether `last` goes on as a J would after `before`, by Fröhlich's law: 1/J is linear in 1/H. */
function continuesAsJ({ from, to }: Stretch, last: Stretch): boolean {
  const inverse = 1 / to.y + ((1 / to.y - 1 / from.y) * (1 / last.to.h - 1 / to.h)) / (1 / to.h - 1 / from.h);
  const slope = (1 / inverse - to.y) / (MU_0 * (last.to.h - to.h));
  return slope < 1 && last.slope < 2 * slope;
}

/** Undefined where one rough row would explain the table either way. */
function verdictOn(stretches: readonly Stretch[]): 'B' | 'J' | undefined {
  const [last, before, earlier] = [stretches[0], stretches.at(1), stretches.at(2)];
  if (last.from.y > MOST_POLARISATION) return 'B';
  // A rough row flattens the curve on one side of it, but never on both.
  if (stretches.filter(({ slope }) => slope < 0.85).length > 1) return 'J';
  // Both readings give nearly the same curve up to the last row.
  const isHarmless = MU_0 * last.from.h < 0.01 * last.from.y;
  if (!isFlat(last)) {
    if (!before || !isFlat(before) || isHarmless || isLikeAir(last) || isLikeAir(earlier)) return 'B';
    const slope = (last.to.y - before.from.y) / (MU_0 * (last.to.h - before.from.h));
    return isLikeAir({ from: before.from, to: last.to, slope }) ? 'B' : undefined;
  }
  if (last.to.y > MOST_POLARISATION) return 'B';
  if (before && earlier && isLikeAir(before) && (isLikeAir(earlier) || logSlope(before) > logSlope(earlier)))
    return 'B';
  return !before || isHarmless || continuesAsJ(before, last) ? 'J' : undefined;
}

/** Whether a rising curve that no key describes is B or the polarisation J, and the warning if that is a guess. */
export function responseOf(
  file: string,
  points: readonly Point[],
  isLabelledB: boolean,
): { role: 'B' | 'J'; doubt?: string } {
  const stretches = lastStretches(points);
  const flat = (isLabelledB ? stretches.slice(0, 1) : stretches).find(isFlat);
  if (!flat) return { role: 'B' };
  const role = verdictOn(stretches);
  const { line } = flat.to;
  const slope = `from line ${flat.from.line} the slope is below μ0`;
  if (role !== 'B' && isLabelledB)
    refuseLine(
      file,
      line,
      `the column is labelled B, but it ends with a slope below μ0, as only a polarisation can. ${KEYS}`,
    );
  if (!role)
    refuseLine(file, line, `${slope}. Either one row is rough, or the table holds the polarisation J. ${KEYS}`);
  const guess =
    role === 'B'
      ? 'which no B has. The other rows fit B, so this is taken for a rough row. Mend it, or set columns = ["H", "B"].'
      : `so the table is taken for the polarisation J, and μ0 H is added to it. ${KEYS}`;
  return { role, doubt: `${file}, line ${line}: ${slope}, ${guess}` };
}
