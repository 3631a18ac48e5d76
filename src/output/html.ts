import { figure } from './figures.js';

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function htmlTable(
  header: readonly string[],
  rows: readonly (readonly (string | number | boolean | undefined)[])[],
): string {
  const cells = (tag: string, row: (typeof rows)[number]): string =>
    `<tr>${row.map((value) => `<${tag}>${escapeHtml(typeof value === 'number' ? figure(value) : String(value ?? ''))}</${tag}>`).join('')}</tr>`;
  return `<table>\n${[cells('th', header), ...rows.map((row) => cells('td', row))].join('\n')}\n</table>`;
}

/** A page that needs no network. `body` is HTML. */
export function htmlPage(title: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>${escapeHtml(title)}</title>
<style>
body { font: 15px/1.4 system-ui, sans-serif; margin: 2em; color: #222; }
svg { max-width: 100%; height: auto; }
table { border-collapse: collapse; font-size: 13px; display: block; overflow-x: auto; }
th, td { padding: 0.3em 0.7em; text-align: right; border-bottom: 1px solid #ddd; }
</style>
<h1>${escapeHtml(title)}</h1>
${body}
</html>
`;
}
