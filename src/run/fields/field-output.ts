import { join } from 'node:path';
import { spaceOfCell } from '../../cell/model.js';
import type { CellModels } from '../../training/cell-models.js';
import { Scene } from './scene.js';
import { extend, loopOf, type Trace } from './loop.js';
import { mapsOf } from './maps.js';
import { cellsOf, type Composite } from '../../macro/model.js';
import type { Frame } from '../../macro/simulation.js';
import type { Step } from '../../macro/time-loop.js';
import { orientedElements } from '../../mesh/mesh.js';
import { writeMaps, type FieldMap } from '../../output/maps.js';
import { MAPS, type ResultFolder } from '../../output/result-folder.js';
import type { Grid } from '../../output/vtu.js';
import type { DistributedCells } from '../../ranks/distributed-cells.js';

/** A step that is kept for the maps, with the state of one cell. */
interface Peak extends Frame {
  readonly time: number;
  readonly cell?: { readonly number: number; readonly state: Float64Array };
}

/** The steps of the last period with the most stored energy, and with the most loss; and one cell's loop. Part of a checkpoint. */
export type Peaks = Partial<Record<'energy' | 'loss', Peak>> & { readonly trace?: Trace };

function gridOf(scene: Scene, frame: Frame, time: number): Grid {
  const { mesh, region } = scene;
  const { b, h, j, loss } = scene.fields(frame);
  const points = mesh.points.map((x) => x * mesh.unit);
  return {
    dim: mesh.dim,
    points,
    elements: orientedElements(mesh),
    time,
    data: { b, h, j, loss_density: loss, region },
  };
}

/** All that a run writes of its fields: probes, VTU files and maps. */
export class FieldOutput {
  private readonly cells: Composite[];
  private readonly device: Scene | undefined;
  private readonly scenes: Map<Composite, Scene>;

  constructor(
    private readonly models: CellModels,
    private readonly source: DistributedCells,
    private readonly folder: ResultFolder,
    private readonly every: number | undefined,
    public peaks: Peaks = {},
  ) {
    const { model, composites } = models;
    this.cells = cellsOf(model);
    this.device = 'space' in model.subject ? Scene.of(model.subject) : undefined;
    this.scenes = new Map(composites.map((composite) => [composite, Scene.of(composite)]));
  }

  /** B at each probe. */
  async probe({ frame }: Step): Promise<number[]> {
    const { probes } = this.models.model;
    const [scene, own] = probes.length > 0 ? await this.subject(frame) : [];
    return scene && own ? probes.flatMap((probe) => scene.fluxDensity(own, probe)) : [];
  }

  async add({ step, time, frame }: Step, isLast: boolean): Promise<void> {
    const { model } = this.models;
    const due = this.every !== undefined && step % this.every === 0;
    const [scene, own] = due ? await this.subject(frame) : [];
    if (scene && own) this.folder.fields.add(step, gridOf(scene, own, time));
    for (const [k, cell] of due || (isLast && this.every === undefined) ? model.watched.entries() : []) {
      const [inner, field] = this.inside(cell, await this.source.stateOf(cell), frame);
      if (inner && field) this.folder.fields.add(step, gridOf(inner, field, time), k + 1);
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
    const hottest = frame.joule.reduce((best, loss, k) => (loss > frame.joule[best] ? k : best), 0);
    const number = model.watched.at(0) ?? hottest;
    const cell =
      beaten.includes('loss') && this.cells.length > 0
        ? { number, state: await this.source.stateOf(number) }
        : undefined;
    const peak = { ...frame, x: frame.x.slice(), H: frame.H.slice(), time, cell };
    this.peaks = { ...this.peaks, ...Object.fromEntries(beaten.map((name) => [name, peak])) };
  }

  writeMaps(): void {
    const { energy, loss, trace } = this.peaks;
    if (!energy || !loss) return;
    const maps: FieldMap[] = this.device ? mapsOf(this.device, 'device', energy, loss) : [];
    const [scene, own] = loss.cell ? this.inside(loss.cell.number, loss.cell.state, loss) : [];
    if (scene && own && loss.cell) {
      const snapshot = { ...own, time: loss.time };
      maps.push(
        ...mapsOf(scene, 'cell', snapshot, snapshot, spaceOfCell(this.cells[loss.cell.number].cell).sheet?.normal),
      );
    }
    writeMaps(join(this.folder.path, MAPS), { maps, loop: trace && loopOf(trace) });
  }

  /** The device, or else the single cell. */
  private async subject(frame: Frame): Promise<[Scene, Frame] | []> {
    return this.device ? [this.device, frame] : this.inside(0, await this.source.stateOf(0), frame);
  }

  private inside(cell: number, state: Float64Array, frame: Frame): [Scene, Frame] | [] {
    const [scene, x] = [this.scenes.get(this.cells[cell]), this.models.unknownsOf(this.cells[cell], state)];
    return scene && x ? [scene, { ...frame, x }] : [];
  }
}
