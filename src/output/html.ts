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
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${escapeHtml(title)}</title>
<style>
body { font: 15px/1.45 system-ui, sans-serif; margin: 2em auto; padding: 0 1.5em; max-width: 1460px; color: #1c2430; background: white; overflow-wrap: anywhere; }
h1 { font-size: 1.6em; }
h2 { font-size: 1.2em; margin-top: 1.8em; padding-bottom: 0.2em; border-bottom: 1px solid #d8dde3; }
h3 { font-size: 1em; margin-bottom: 0.4em; }
svg { max-width: 100%; height: auto; }
table { border-collapse: collapse; font-size: 13px; display: block; overflow-x: auto; margin: 1em 0; overflow-wrap: normal; }
th, td { padding: 0.3em 0.9em; text-align: right; border-bottom: 1px solid #e3e7eb; }
th:first-child, td:first-child { text-align: left; padding-left: 0; }
pre { font-size: 12px; overflow-x: auto; }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(190px, 1fr)); gap: 10px; }
.card { background: #f2f5f8; border-radius: 6px; padding: 0.6em 0.9em; }
.card span, .remark { display: block; font-size: 13px; color: #556070; }
.card b { font-size: 1.45em; font-weight: 600; }
.warning { background: #fff5e0; border-left: 3px solid #e69f00; padding: 0.5em 0.9em; }
.gallery { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(400px, 100%), 1fr)); gap: 1.4em 1.6em; }
.maps { grid-template-columns: repeat(auto-fill, minmax(min(320px, 100%), 1fr)); }
figure { margin: 0; break-inside: avoid; }
figcaption { font-weight: 600; font-size: 14px; margin-bottom: 0.3em; }
</style>
<h1>${escapeHtml(title)}</h1>
${body}
</html>
`;
}
