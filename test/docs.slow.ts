import { existsSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { follow, inductanceOf } from './support/manual.js';
import { near, readColumns, writeScratch } from './support/solve.js';
import { needs } from './support/tools.js';

const withGmsh = needs(['gmsh'], test.serial);

withGmsh("the tutorial's commands run, and give its figures", async (t) => {
  const { page, cwd, outputOf, lastPeriod, quotes } = await follow(t, 'tutorial.md');
  const loss = lastPeriod('ring').mean['core.joule_W'];
  const table = /^frequency_Hz.*\n.*/m.exec(outputOf(/permeability/))[0];
  const [p] = readColumns(writeScratch('mu.csv', table)).loss_x_W_per_m3_at_1_A_per_m;
  quotes([loss, p]);
  near(t, loss, (p * 1600 * 0.01 * Math.log(12.5 / 7.5)) / (2 * Math.PI), 0.01);
  for (const [path] of page.matchAll(/out\/ring\/[\w.-]+\w/g)) t.true(existsSync(join(cwd, path)), path);
});

withGmsh("the guide to 3D coils gives a Brooks coil's resistance and inductance", async (t) => {
  const { lastPeriod, quotes } = await follow(t, 'guides/coils-3d.md');
  const last = lastPeriod('coil');
  const [R, L] = [2 * last.mean['winding.joule_W'], inductanceOf(last, 'w', 1)];
  quotes([R, L]);
  near(t, R, (100 ** 2 * 2 * Math.PI * 0.015) / (5.8e7 * 0.6 * 1e-4), 0.01);
  // L = 1.6994 µH/m × the mean radius × N². The guide's mesh is coarse.
  near(t, L, 1.6994 * 0.015 * 100 ** 2, 0.06);
});

withGmsh('the guide to core losses fits a datasheet, and its ring loses what the material does', async (t) => {
  const { cwd, lastPeriod, quotes } = await follow(t, 'guides/core-loss.md');
  const predicted = readColumns(join(cwd, 'predicted.csv')).loss_W_per_kg;
  const { W, W_per_kg } = lastPeriod('ring').losses.core;
  quotes([...predicted, W.total, W_per_kg.total], 0.02);
  near(t, W_per_kg.total, predicted[0], 0.06);
  t.true(existsSync(join(cwd, 'steel', 'report.html')));
});

withGmsh('the guide to inductances gives its figures', async (t) => {
  const { lastPeriod, quotes } = await follow(t, 'guides/inductance.md');
  quotes(['gapped', 'biased', 'coarse'].map((name) => inductanceOf(lastPeriod(name), 'winding', 0.01)));
});

withGmsh("the guide to symmetry gives the whole coil's figures from an eighth", async (t) => {
  const { lastPeriod, quotes } = await follow(t, 'guides/symmetry.md');
  const last = lastPeriod('eighth');
  quotes([8 * last.mean['winding.joule_W'], 8 * last.peak['w.voltage_V']]);
  near(t, 8 * inductanceOf(last, 'w', 1), 1.6994 * 0.015 * 100 ** 2, 0.05);
});

test.serial('the guide to measured waveforms warns of noise, and gives its figures without it', async (t) => {
  const { outputOf, lastPeriod, quotes } = await follow(t, 'guides/measured-waveforms.md', /check/);
  t.regex(outputOf(/check/), /Read scope.csv.*it repeats.*\nWarning: .*noise/);
  const { mean, peak } = lastPeriod('choke');
  quotes([mean['core.joule_W'], peak['winding.voltage_V']]);
});

withGmsh('the guide to convergence gives its figures', async (t) => {
  const { outputOf, lastPeriod, quotes } = await follow(t, 'guides/convergence.md', /periods=2/);
  t.regex(outputOf(/--resume/), /which is periodic/);
  const early = Number(/Mean losses +core (\S+) W/.exec(outputOf(/periods=2/))[1]);
  quotes([early, ...['choke', 'steps', 'mesh', 'cell'].map((name) => lastPeriod(name).mean['core.joule_W'])]);
});
