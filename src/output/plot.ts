import type { TopLevelSpec } from 'vega-lite';

export type Chart = TopLevelSpec;

/** Vega is large, so it is loaded only to plot. */
export async function renderSvg(chart: Chart): Promise<string> {
  const [vega, lite] = await Promise.all([import('vega'), import('vega-lite')]);
  const config = { background: 'white', legend: { labelLimit: 260 } };
  return new vega.View(vega.parse(lite.compile(chart, { config }).spec), { renderer: 'none' }).toSVG();
}
