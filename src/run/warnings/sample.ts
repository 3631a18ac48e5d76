import { signedMeasure, type Mesh } from '../../mesh/mesh.js';

/** Points of a region that are looked at. */
const SAMPLES = 256;

/** Elements that stand for equal parts of a region. */
export function sampleOf(mesh: Mesh, elements: readonly number[]): number[] {
  const measures = elements.map((e) => Math.abs(signedMeasure(mesh, e)));
  const part = measures.reduce((sum, measure) => sum + measure) / SAMPLES;
  const sample: number[] = [];
  let passed = 0;
  elements.forEach((e, k) => {
    for (passed += measures[k]; (sample.length + 0.5) * part < passed;) sample.push(e);
  });
  return sample;
}
