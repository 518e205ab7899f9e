import { STYLE } from '../../report/html/style.js';

/** The reports' style, with what a page needs that is used all day: large type, large targets and a clear focus. */
export const WORKSHOP_STYLE = `${STYLE}
[hidden] { display: none !important; }
body { background: #eef1f5; font-size: 16px; }
main { max-width: 1040px; padding: 24px 24px 56px; outline: none; }
main > * + * { margin-top: 16px; }
a { color: var(--accent); }
:focus-visible:not(main) { outline: 3px solid #f2a900; outline-offset: 2px; box-shadow: 0 0 0 2px var(--ink); }
.skip { position: absolute; top: -60px; left: 8px; padding: 12px; background: #fff; }
.skip:focus { top: 8px; }

.bar { background: var(--ink); }
.bar > div { display: flex; flex-wrap: wrap; gap: 4px 8px; align-items: center; max-width: 1040px; margin: 0 auto; padding: 8px 24px; }
.bar a { padding: 10px 12px; border-radius: 6px; color: #fff; text-decoration: none; }
.bar a:hover { background: #ffffff22; }
.bar .name { margin: 0 12px 0 -12px; font-size: 20px; font-weight: 700; line-height: 24px; }
.bar form { display: flex; flex: 0 1 320px; gap: 8px; margin-left: auto; }
.bar input, .bar button { min-height: 44px; border-color: transparent; }
.bar button { background: #3a4757; color: #fff; }
.bar button:hover { background: #4b5b6e; }

.card { padding: 22px 24px; border: 1px solid var(--rule); border-radius: 10px; background: #fff; }
.card h1 { margin-bottom: 14px; font-size: 26px; }
.card > h2, .card > section:first-child > h2 { margin: 0 0 10px; padding: 0; border: 0; font-size: 18px; }
.card > :first-child { margin-top: 0; }
.card > :last-child, .card form > :last-child { margin-bottom: 0; }
.hint { color: var(--muted); font-size: 14px; }
.hint code { font-size: 13px; overflow-wrap: normal; white-space: nowrap; }
.detail { padding: 10px 12px; border-radius: 6px; background: var(--panel); color: var(--muted); font-size: 14px; white-space: pre-line; overflow-wrap: anywhere; }
.notice { margin-bottom: 0; padding: 12px 16px; border-left: 5px solid var(--accent); border-radius: 6px; background: #fff; }
.notice a { font-weight: 600; white-space: nowrap; }

label { display: block; margin-bottom: 4px; font-weight: 600; }
input { width: 100%; min-width: 0; min-height: 48px; padding: 0 12px; border: 1px solid #7d8896; border-radius: 6px; background: #fff; color: var(--ink); font: inherit; }
input[type='file'] { padding: 0; border: 0; }
button, .button, ::file-selector-button { min-height: 48px; padding: 0 18px; border: 1px solid #7d8896; border-radius: 6px; background: #fff; color: var(--ink); font: inherit; font-weight: 600; cursor: pointer; }
button, .button { display: inline-flex; gap: 8px; align-items: center; justify-content: center; text-decoration: none; }
::file-selector-button { margin-right: 12px; }
button:hover, .button:hover, ::file-selector-button:hover { background: #e9f1fb; }
button.primary, .button.primary { border-color: var(--accent); background: var(--accent); color: #fff; }
button.primary:hover, .button.primary:hover { background: #174a85; }
button.danger { border-color: var(--bad); background: var(--bad); color: #fff; }
button.danger:hover { background: #7f161a; }
button small { font-weight: 400; }
.row { display: flex; flex-wrap: wrap; gap: 10px; align-items: end; }
.row > .wide { flex: 1 1 240px; min-width: 0; }
.row > .narrow { flex: 0 0 130px; }
.row form { max-width: 100%; }
.row form button { overflow-wrap: anywhere; }
.card .row + .row, .card form + .row, .card p + .row, .card p + form { margin-top: 14px; }
.tools { justify-content: space-between; }

.title { display: flex; flex-wrap: wrap; gap: 0 16px; align-items: baseline; margin-bottom: 0; }
.title b { min-width: 0; font-size: 22px; }
.title span { min-width: 0; color: var(--muted); }
.banner { gap: 20px; padding: 20px 24px; border-radius: 10px; }
.banner h1 { font-size: 28px; }
.banner p { margin-top: 4px; font-size: 17px; }
.action .banner { padding-block: 26px; border: 0; color: #fff; }
.action .banner h1 { font-size: 38px; }
.action .banner p { color: inherit; }
.action .bad { background: var(--bad); }
.action .good { background: var(--good); }
.action .caution { background: var(--caution); }
.action .sign { width: 60px; font-size: 30px; line-height: 54px; }
.evidence { font-size: 14px; }
.evidence td:has(.module) { width: 42%; }
.evidence summary { padding-block: 6px; cursor: pointer; }

.visits table { font-size: 15px; }
.visits th, .visits td { padding-block: 0; height: 46px; vertical-align: middle; }
.visits th { height: 34px; background: none; color: var(--muted); font-size: 13px; }
.visits a { display: block; padding-block: 11px; font-weight: 600; overflow-wrap: anywhere; }
.visits tr:last-child td { border: 0; }
.pill { padding: 3px 10px; border: 1px solid; border-radius: 20px; font-size: 14px; font-weight: 600; white-space: nowrap; }
.pill.none { color: var(--muted); }

.steps { margin: 16px 0; padding: 0; list-style: none; counter-reset: step; }
.steps li { display: flex; gap: 12px; align-items: center; padding: 6px 0; color: var(--muted); font-size: 18px; }
.steps li::before { counter-increment: step; content: counter(step); width: 32px; border: 2px solid; border-radius: 50%; font-size: 15px; font-weight: 700; line-height: 28px; text-align: center; }
.steps:has([aria-current]) li:not([aria-current], [aria-current] ~ li)::before { content: '✓'; color: var(--good); }
.steps [aria-current] { color: var(--ink); font-weight: 600; }
.steps [aria-current]::before { border-color: var(--accent); background: var(--accent); color: #fff; }
progress { width: 100%; height: 24px; accent-color: var(--accent); }

@media (max-width: 960px) {
  .tools, .tools .row { gap: 8px; }
  .tools :is(button, .button) { padding-inline: 11px; font-size: 15px; }
}
@media (max-width: 640px) {
  main { padding-inline: 12px; }
  .bar > div { padding-inline: 12px; }
  .bar form { flex-grow: 1; }
  .bar .name { margin: 0; }
  .card, .banner { padding-inline: 14px; }
  .action .banner h1 { font-size: 28px; }
  .evidence td:has(.module) { min-width: 15em; }
  .visits :is(th, td):nth-child(n + 4) { display: none; }
}
@media print {
  body { background: none; font-size: 12px; }
  main { padding: 0; }
  .bar, .skip, .tools, .visits, form, .screen { display: none; }
  .card { padding: 0; border: 0; }
  .action .banner { padding-block: 12px; border: 2px solid; background: none; color: var(--ink); }
  .action .banner h1 { font-size: 26px; }
  .banner p, .evidence { font-size: 12px; }
}
`;
