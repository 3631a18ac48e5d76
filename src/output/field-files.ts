import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { replaceFile, writing } from './disk.js';
import { toVtu, type Grid } from './vtu.js';

const FOLDER = 'fields';
const [SERIES, FILE] = [/^(fields|cell-\d+)\.pvd$/, /^(?:cell-\d+-)?step-(\d+)\.vtu(\.\d+\.partial)?$/];

/** Series of VTU files, each listed in a PVD file: the device's, and one for each chosen cell. */
export class FieldFiles {
  constructor(private readonly path: string) {}

  /** `cell` counts the chosen cells from 1. */
  add(step: number, grid: Grid, cell?: number): void {
    const file = `${FOLDER}/${cell ? `cell-${cell}-` : ''}step-${String(step).padStart(6, '0')}.vtu`;
    const series = `${cell ? `cell-${cell}` : FOLDER}.pvd`;
    writing(file, () => mkdirSync(join(this.path, FOLDER), { recursive: true }));
    replaceFile(join(this.path, file), toVtu(grid));
    this.list(series, [...this.entries(series, step - 1), `<DataSet timestep="${grid.time}" file="${file}"/>`]);
  }

  /** Removes the files of later steps, and leaves any that are not ours. */
  removeAfter(step: number): void {
    for (const series of readdirSync(this.path).filter((name) => SERIES.test(name)))
      this.list(series, this.entries(series, step));
    const folder = join(this.path, FOLDER);
    for (const name of existsSync(folder) ? readdirSync(folder) : [])
      if (Number(FILE.exec(name)?.[1]) > step) rmSync(join(folder, name));
  }

  private entries(series: string, lastStep: number): string[] {
    const file = join(this.path, series);
    const text = existsSync(file) ? readFileSync(file, 'utf8') : '';
    return [...text.matchAll(/<DataSet .*step-(\d+)\.vtu"\/>/g)].flatMap(([entry, step]) =>
      Number(step) <= lastStep ? entry : [],
    );
  }

  private list(series: string, entries: string[]): void {
    const text = `<?xml version="1.0"?>\n<VTKFile type="Collection" version="1.0">\n<Collection>\n${entries.join('\n')}\n</Collection>\n</VTKFile>\n`;
    if (entries.length > 0) replaceFile(join(this.path, series), text);
    else rmSync(join(this.path, series), { force: true });
  }
}
