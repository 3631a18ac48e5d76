import { join } from 'node:path';
import { spaceOfCell } from '../../cell/model.js';
import { extend, loopOf, type Trace } from './loop.js';
import { mapsOf } from './maps.js';
import type { Model } from '../../macro/model.js';
import { cellLosses, type Frame } from '../../macro/simulation.js';
import type { Step } from '../../macro/time-loop.js';
import { orientedElements } from '../../mesh/mesh.js';
import { writeMaps, type FieldMap } from '../../output/maps.js';
import { MAPS, type ResultFolder } from '../../output/result-folder.js';
import type { Grid } from '../../output/vtu.js';
import type { Scene } from './scene.js';
import type { Views } from './views.js';

/** A step that is kept for the maps, with the state of one cell. */
interface Peak extends Frame {
  readonly time: number;
  readonly cell?: { readonly number: number; readonly state: Float64Array };
}

/** The steps of the last period with the most stored energy, and with the most loss; and one cell's loop. Part of a checkpoint. */
export type Peaks = Partial<Record<'energy' | 'loss', Peak>> & { readonly trace?: Trace };

function gridOf(scene: Scene, frame: Frame, time: number, knowsLaw = true): Grid {
  const { mesh, region } = scene;
  const { b, h, j, loss, hysteresis, excess } = scene.fields(frame);
  const parts = (frame.heat ?? frame.readouts) && {
    eddy_loss_density: loss.map((total, e) => Math.max(0, total - hysteresis[e] - excess[e])),
    hysteresis_loss_density: hysteresis,
    excess_loss_density: excess,
  };
  const points = mesh.points.map((x) => x * mesh.unit);
  return {
    dim: mesh.dim,
    points,
    elements: orientedElements(mesh),
    time,
    data: knowsLaw ? { b, h, j, loss_density: loss, ...parts, region } : { h, j, eddy_loss_density: loss, region },
  };
}

/** All that a run writes of its fields: probes, VTU files and maps. */
export class FieldOutput {
  constructor(
    private readonly model: Model,
    readonly views: Views,
    private readonly folder: ResultFolder,
    private readonly every: number | undefined,
    public peaks: Peaks = {},
  ) {}

  /** B at each probe. */
  async probe({ frame }: Step): Promise<number[]> {
    const { probes } = this.model;
    const view = probes.length > 0 ? await this.views.subject(frame) : undefined;
    return view ? probes.flatMap((probe) => view[0].fluxDensity(view[1], probe)) : [];
  }

  async add({ step, time, frame }: Step, isLast: boolean): Promise<void> {
    const { model, views } = this;
    const due = this.every !== undefined && step % this.every === 0;
    const view = due ? await views.subject(frame) : undefined;
    if (view) this.folder.fields.add(step, gridOf(...view, time, views.device !== undefined || views.knowsLaw(0)));
    for (const [k, cell] of due || (isLast && this.every === undefined) ? model.watched.entries() : []) {
      const inner = await views.cell(cell, frame);
      if (inner) this.folder.fields.add(step, gridOf(...inner, time, views.knowsLaw(cell)), k + 1);
    }

    this.peaks = {
      ...this.peaks,
      trace: extend(this.peaks.trace, frame, time, 1 / model.time.frequency, model.watched.at(0)),
    };
    const beaten = (['energy', 'loss'] as const).filter((name) => {
      const held = this.peaks[name];
      return !held || frame[name] > held[name] || (time - held.time) * model.time.frequency > 1 - 1e-9;
    });
    if (beaten.length === 0) return;
    const losses = cellLosses(frame);
    const hottest = losses.reduce((best, loss, k) => (loss > losses[best] ? k : best), 0);
    const number = model.watched.at(0) ?? hottest;
    const cell =
      beaten.includes('loss') && views.cells.length > 0 && views.knowsLaw(number)
        ? { number, state: await views.source.stateOf(number) }
        : undefined;
    const peak = {
      ...frame,
      x: frame.x.slice(),
      H: frame.H.slice(),
      readouts: frame.readouts?.map((readout) => readout.slice()),
      time,
      cell,
    };
    this.peaks = { ...this.peaks, ...Object.fromEntries(beaten.map((name) => [name, peak])) };
  }

  writeMaps(): void {
    const { energy, loss, trace } = this.peaks;
    if (!energy || !loss) return;
    const { views } = this;
    const maps: FieldMap[] = views.device ? mapsOf(views.device, 'device', energy, loss) : [];
    const [scene, own] = (loss.cell && views.inside(loss.cell.number, loss.cell.state, loss)) ?? [];
    if (scene && own && loss.cell) {
      const snapshot = { ...own, time: loss.time };
      maps.push(
        ...mapsOf(scene, 'cell', snapshot, snapshot, spaceOfCell(views.cells[loss.cell.number].cell).sheet?.normal),
      );
    }
    writeMaps(join(this.folder.path, MAPS), { maps, loop: trace && loopOf(trace) });
  }
}
