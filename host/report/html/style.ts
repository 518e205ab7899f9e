export const FONT = "system-ui, 'Segoe UI', 'Liberation Sans', Arial, sans-serif";

export const COLOUR = {
  ink: '#1b2430',
  muted: '#566170',
  rule: '#d5dae1',
  panel: '#f4f6f8',
  accent: '#1f5fa8',
  good: '#1d6b45',
  caution: '#9a5b00',
  bad: '#a11d21',
} as const;

export const STYLE = `
:root { ${Object.entries(COLOUR)
  .map(([name, value]) => `--${name}: ${value};`)
  .join(' ')} }
* { box-sizing: border-box; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
body { margin: 0; background: #fff; color: var(--ink); font: 14px/1.45 ${FONT}; }
main { max-width: 960px; margin: 0 auto; padding: 24px 30px 40px; overflow-wrap: break-word; }
h1, h2, h3 { margin: 0; line-height: 1.25; break-after: avoid; }
h1 { font-size: 22px; }
h2 { margin: 28px 0 10px; padding-bottom: 5px; border-bottom: 2px solid var(--ink); font-size: 17px; }
h3 { margin: 16px 0 6px; font-size: 14px; }
p, ul { margin: 8px 0; }
ul { padding-left: 20px; }
code, pre { font: 12.5px/1.45 ui-monospace, Consolas, 'DejaVu Sans Mono', monospace; overflow-wrap: anywhere; }
pre { padding: 10px 12px; background: var(--panel); white-space: pre-wrap; }
small, summary, figcaption, dt, .note, .masthead { color: var(--muted); font-size: 12.5px; }
small { display: block; }
.masthead { margin: 0 0 12px; }
.masthead b { margin-right: 8px; color: var(--ink); font-size: 16px; }
.banner { display: flex; gap: 16px; align-items: center; padding: 14px 18px; border: 2px solid; border-radius: 6px; }
.banner + .banner { margin-top: 8px; }
.mark-rect { shape-rendering: crispEdges; }
.banner div { min-width: 0; }
.banner p { margin: 2px 0 0; color: var(--ink); font-size: 16px; }
.sign { flex: none; width: 44px; border: 3px solid; border-radius: 50%; font: bold 22px/38px ${FONT}; text-align: center; }
.good { color: var(--good); background: #eef8f2; }
.caution { color: var(--caution); background: #fff7e6; }
.bad { color: var(--bad); background: #fdf0f0; }
dl { display: flex; flex-wrap: wrap; gap: 8px 28px; margin: 14px 0; }
dl div { min-width: 0; }
dd { margin: 0; font-weight: 600; }
.table { margin: 8px 0; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 8px; border-bottom: 1px solid var(--rule); vertical-align: baseline; }
th { background: var(--panel); vertical-align: bottom; }
.l { text-align: left; }
.r { text-align: right; }
.module { overflow-wrap: anywhere; }
td.r, .whole { white-space: nowrap; }
tr:has(mark) { background: #e9f1fb; font-weight: 600; }
mark { background: none; color: inherit; }
figure { margin: 12px 0; }
figure svg { display: block; max-width: 100%; height: auto; margin: 0 auto 6px; }
.schematic { font: 11px ui-monospace, Consolas, 'DejaVu Sans Mono', monospace; text-anchor: middle; fill: var(--ink); }
.pairs { display: grid; grid-template-columns: 1fr 1fr; gap: 10px 24px; }
.dense th, .dense td { padding-inline: 4px; font-size: 0.9em; }
tr, figure:not(:has(.pairs)), .pairs > *, pre, .banner { break-inside: avoid; }
@page { margin: 15mm; @bottom-right { content: counter(page) ' / ' counter(pages); font: 9px sans-serif; } }
@media print {
  body { font-size: 12px; }
  main { max-width: none; padding: 0; }
  table, code, pre, small, summary, .note, figcaption, dt { font-size: 10.5px; }
  th, td { padding: 3px 5px; }
  .table { overflow: visible; }
}
`;
