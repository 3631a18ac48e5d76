import { PNG } from 'pngjs';
import { figure, length, prefixOf, quantity } from '../figures.js';
import { OUTLINE, type FieldMap } from '../maps.js';

const QUANTITIES = {
  b: { name: 'Flux density', unit: 'T', scheme: 'viridis' },
  loss: { name: 'Loss density', unit: 'W/m³', scheme: 'inferno' },
};

export function mapTitle({ subject, quantity: of, time_s, axes, origin_m }: FieldMap): string {
  const plane = origin_m.length > 2 ? `, ${'xyz'[axes[2]]} = ${length(origin_m[2])}` : '';
  return `${QUANTITIES[of].name} in ${subject === 'cell' ? 'a cell' : 'the device'} at ${quantity(time_s, 's')}${plane}`;
}

function pngOf({ width, height, levels }: FieldMap, colours: number[][]): string {
  const png = new PNG({ width, height });
  levels.forEach((level, p) => {
    const colour = level === 0 ? [0, 0, 0, 0] : level === OUTLINE ? [225, 225, 225, 255] : [...colours[level - 1], 255];
    png.data.set(colour, 4 * ((height - 1 - Math.floor(p / width)) * width + (p % width)));
  });
  return `data:image/png;base64,${PNG.sync.write(png).toString('base64')}`;
}

/** A map with its colour bar and its size. It holds no text of a user's. */
export async function mapSvg(map: FieldMap): Promise<string> {
  const { unit, scheme } = QUANTITIES[map.quantity];
  const colourAt = (await import('vega')).scheme(scheme) as (share: number) => string;
  const colours = Array.from({ length: OUTLINE - 1 }, (_, k) =>
    (colourAt(k / (OUTLINE - 2)).match(/\d+/g) ?? []).map(Number),
  );
  const scale = Math.min(320 / map.width, 280 / map.height);
  // The narrow cell of a lamination is the same all along, so it may be stretched.
  const [width, height] = [map.width, map.height].map((pixels) =>
    Math.round(pixels * scale < 20 ? 200 : pixels * scale),
  );
  const [bar, top] = [width + 14, 22];
  const barHeight = Math.max(height, 140);
  const [prefix, factor] = prefixOf(map.largest);
  const ticks = [0, 0.25, 0.5, 0.75, 1].map((share) => {
    const text =
      map.decades > 0
        ? quantity(map.largest * 10 ** (map.decades * (share - 1)), unit)
        : `${figure((share * map.largest) / factor, 3)} ${prefix}${unit}`;
    return `<text x="${bar + 19}" y="${top + (1 - share) * barHeight + 4}">${text}</text>`;
  });
  const bands = Array.from(
    { length: 64 },
    (_, k) =>
      `<rect x="${bar}" y="${(top + (k * barHeight) / 64).toFixed(1)}" width="14" height="${(barHeight / 64 + 0.6).toFixed(1)}" fill="${colourAt(1 - k / 63)}"/>`,
  );
  const sizes = [map.width, map.height].map(
    (pixels, k) => `${length(pixels * map.pixel_m)} along ${'xyz'[map.axes[k]]}`,
  );
  const [outerWidth, outerHeight] = [Math.max(bar + 100, 330), top + barHeight + 10];
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" width="${outerWidth}" height="${outerHeight}" viewBox="0 0 ${outerWidth} ${outerHeight}" font-family="sans-serif" font-size="11">` +
    `<rect width="100%" height="100%" fill="white"/><text y="11" fill="#555">${sizes.join(', by ')}</text>` +
    `<image y="${top}" width="${width}" height="${height}" preserveAspectRatio="none" href="${pngOf(map, colours)}"/>${bands.join('')}${ticks.join('')}</svg>`
  );
}
