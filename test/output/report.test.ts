import { execFileSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { report } from '../../src/index.js';
import { quantity } from '../../src/output/figures.js';
import { device, drawing, winding } from '../support/devices.js';
import { roundCell } from '../support/grid.js';
import { composite, inPackage, IRON, scratch, solve } from '../support/solve.js';
import { needs } from '../support/tools.js';

const test = needs(['chromium']);
const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
];

/** Opens a page offline, and lists anything that it asks for or complains of. */
async function open(t, file) {
  const executablePath = execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath, args: QUIET });
  t.teardown(() => browser.close());
  const page = await browser.newPage({ offline: true, viewport: { width: 1400, height: 900 } });
  const faults = [];
  page.on('request', (request) => /^(file|data):/.test(request.url()) || faults.push(request.url()));
  for (const event of ['console', 'pageerror', 'dialog'])
    page.on(event, (what) => faults.push(`${event}: ${what.text?.() ?? what}`));
  await page.goto(pathToFileURL(file).href);
  return { page, faults };
}

test("a report shows the figures, plots and maps of several runs, and users' names stay text", async (t) => {
  const name = `<img src=x onerror=alert(1)>"'&]]></text></svg>`;
  const source = device(
    drawing(['.......', '.a.p.b.', '.......']),
    { iron: IRON, p: composite(roundCell(2, 2, 40)) },
    { [name]: winding('b', 'a') },
  );
  const runs = [];
  for (const [folder, steps] of [
    ['<b>fine', 32],
    ['coarse', 16],
  ])
    runs.push(await solve(source, { 'time.steps_per_period': steps }, { out: join(scratch(), folder) }));
  const { page, faults } = await open(t, await report(runs.map(({ out }) => out)));

  const texts = (selector) => page.locator(selector).allTextContents();
  t.is((await texts('.card b'))[0], quantity(runs[0].record.last_period.mean['p.joule_W'], 'W', 4));
  t.true((await texts('.card span')).includes(`Peak voltage, ${name}`));
  t.true((await texts('h2')).includes('Errors against <b>fine'));
  const captions = (await texts('figcaption')).join('\n');
  for (const title of [
    'Eddy-current losses',
    'Magnetic power',
    'Total power',
    'Voltage',
    'Current',
    'B–H loop',
    'Error in the losses',
    'Flux density in the device',
    'Loss density in a cell',
    'Newton',
    'Where the time went',
  ])
    t.true(captions.includes(title), title);
  t.is(await page.locator('figure', { hasText: 'Eddy-current losses' }).locator('.mark-line path').count(), 2);
  t.true((await texts('svg text')).some((text) => text.startsWith('coarse: <img')));
  t.is(await page.locator('img, script, h1 b').count(), 0);

  const widths = await page.$$eval('svg image', (images) =>
    Promise.all(
      images.map(async ({ href }) => {
        const image = Object.assign(new globalThis.Image(), { src: href.baseVal });
        await image.decode();
        return image.width;
      }),
    ),
  );
  t.deepEqual(widths, Array(8).fill(400));
  for (const width of [1400, 420]) {
    await page.setViewportSize({ width, height: 900 });
    t.is(await page.$eval('html', ({ scrollWidth }) => scrollWidth), width);
  }
  t.deepEqual(faults, []);
});

test('a report opens the results of the first release', async (t) => {
  const out = scratch();
  cpSync(inPackage('test', 'fixtures', 'run-v1'), out, { recursive: true });
  const { page, faults } = await open(t, await report([out]));
  t.regex(await page.locator('body').innerText(), /Mean loss, core[^]*Eddy-current losses/);
  t.deepEqual(faults, []);
});
