import { remembers } from '../../cell/model.js';
import { memoriesIn } from '../../cell/state.js';
import { cellsOf, type Composite } from '../../macro/model.js';
import type { Frame } from '../../macro/simulation.js';
import type { DistributedCells } from '../../ranks/distributed-cells.js';
import type { CellModels } from '../../training/cell-models.js';
import { Scene } from './scene.js';

/** A scene, and the frame whose unknowns are that scene's. */
export type View = [Scene, Frame];

/** Looks at the fields of an accepted step: in the device, or inside a cell on another rank. */
export class Views {
  readonly cells: Composite[];
  readonly device: Scene | undefined;
  private readonly scenes: Map<Composite, Scene>;

  constructor(
    private readonly models: CellModels,
    readonly source: DistributedCells,
  ) {
    const { model, composites } = models;
    this.cells = cellsOf(model);
    this.device = 'space' in model.subject ? Scene.of(model.subject) : undefined;
    this.scenes = new Map(composites.map((composite) => [composite, Scene.of(composite)]));
  }

  /** The device, or else the single cell. */
  async subject(frame: Frame): Promise<View | undefined> {
    return this.device ? [this.device, frame] : this.cell(0, frame);
  }

  async cell(cell: number, frame: Frame): Promise<View | undefined> {
    return this.inside(cell, await this.source.stateOf(cell), frame);
  }

  /** A reduced cell with hysteresis remembers only at a few points, so b and the heat are not known inside it. */
  knowsLaw(cell: number): boolean {
    const { model } = this.models.current(this.cells[cell]);
    return 'mesh' in model || !remembers(model);
  }

  /** Undefined if the basis of the cell's modes is lost. */
  inside(cell: number, state: Float64Array, frame: Frame): View | undefined {
    const composite = this.cells[cell];
    const [scene, x] = [this.scenes.get(composite), this.models.unknownsOf(composite, state)];
    const { model, settings } = this.models.current(composite);
    const readouts = 'mesh' in model && remembers(model) ? memoriesIn(state, model, settings) : undefined;
    return scene && x && [scene, { ...frame, x, heat: undefined, readouts }];
  }
}
