const LIGHT = `color-scheme: light; --page: #f7f5f2; --card: #fff; --ink: #221f1c; --quiet: #645d56; --line: #e0dad2;
  --bad: #b42318; --warn: #8a5300; --good: #17723f; --accent: #b4470f;`;
const DARK = `color-scheme: dark; --page: #171513; --card: #211e1b; --ink: #efeae4; --quiet: #aaa298; --line: #3b3631;
  --bad: #ff8f85; --warn: #f0b955; --good: #6fd098; --accent: #ff9a5c;`;

export const STYLE = `
:root { ${LIGHT} }
@media (prefers-color-scheme: dark) { :root:not([data-theme]) { ${DARK} } }
:root[data-theme=dark] { ${DARK} }
.bad { --tone: var(--bad) } .warn { --tone: var(--warn) } .good { --tone: var(--good) } .idle { --tone: var(--quiet) }

* { box-sizing: border-box }
[hidden] { display: none !important }
body { margin: 0 auto; padding: 0 20px 60px; max-width: 1200px; background: var(--page); color: var(--ink); font: 14px/1.5 system-ui, sans-serif }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 1px }
header, nav, .tools { display: flex; flex-wrap: wrap; gap: 8px 16px; align-items: center }
header { padding: 16px 0 6px } nav { flex: 1 }
h1 { margin: 0; font-size: 22px; color: var(--accent) }
h2 { margin: 22px 0 6px; font-size: 18px }
p, ul, figure { margin: 8px 0 }
a { color: inherit }
small, .quiet, .time, figcaption, .axis, th { color: var(--quiet) }
button, input { padding: 5px 10px; border: 1px solid var(--line); border-radius: 6px; background: var(--card); color: inherit; font: inherit }
button { cursor: pointer }
button[aria-pressed=true] { border-color: var(--ink); box-shadow: inset 0 0 0 1px var(--ink) }
.tools { position: sticky; top: 0; z-index: 1; gap: 8px; padding: 10px 0; background: var(--page) }
.tools input { flex: 1 1 240px }
.tools .badge { min-width: 0 }
section { scroll-margin-top: 50px }
.lead:is(.bad, .warn, .good) { padding-left: 10px; border-left: 4px solid var(--tone) }
.more { margin-top: 10px }

.rows > * { margin-top: -1px; border: 1px solid var(--line); background: var(--card) }
.row { position: relative; display: flex; flex-wrap: wrap; gap: 4px 14px; align-items: center; padding: 8px 14px 8px 30px }
summary { cursor: pointer; list-style: none }
summary::before { content: ''; position: absolute; left: 12px; width: 7px; height: 7px; border: solid var(--quiet); border-width: 0 2px 2px 0; rotate: -45deg }
[open] > summary::before { rotate: 45deg }
.badge { min-width: 100px; color: var(--tone); font-weight: 600; white-space: nowrap }
.name { flex: 1 1 220px; overflow-wrap: anywhere; font-weight: 500 }
.name small { display: block; font-weight: 400 }
.figures, .rate { display: flex; gap: 8px 16px; align-items: center; font-variant-numeric: tabular-nums }
.figures { flex-wrap: wrap } .figures .rate { width: 200px }
.rate { gap: 8px; white-space: nowrap }
.time { min-width: 60px; text-align: right }
.details { padding: 0 14px 10px 30px; overflow-wrap: anywhere }
.finding { font-size: 16px; font-weight: 600 }

.strip { display: flex; align-items: flex-end; height: 18px }
.strip i { width: calc(var(--n) * 5px); height: 6px; background: repeating-linear-gradient(90deg, var(--tone) 0 4px, transparent 4px 5px) }
.strip .warn { height: 12px } .strip .bad { height: 18px }
.bar { position: relative; flex: none; width: 90px; height: 8px; border-radius: 4px; background: var(--line) }
.bar i { position: absolute; min-width: 3px; height: 100%; border-radius: 4px; background: var(--tone) }
.trend { display: flex; gap: 2px; align-items: flex-end; height: 80px; margin-top: 6px; border-bottom: 1px solid var(--quiet) }
.trend i { flex: 1; min-height: 1px; border-radius: 2px 2px 0 0; background: var(--warn); opacity: .75 }
.axis { display: flex; justify-content: space-between; font-size: 12px }

pre, code { font: 12.5px/1.45 ui-monospace, Menlo, Consolas, monospace }
pre { margin: 6px 0; padding: 10px 12px; border-radius: 6px; background: var(--page); white-space: pre-wrap; overflow-wrap: anywhere }
pre.error { border: 1px solid var(--bad); background: var(--card) }
.command span { color: var(--quiet) }
.command code { padding: 3px 6px; border-radius: 4px; background: var(--page); user-select: all }
.failure { display: flex; flex-wrap: wrap; gap: 0 14px; align-items: flex-start }
.failure pre { flex: 1 1 420px; min-width: 0 } .failure .command { flex-basis: 100% }
.failure img { width: 360px; max-width: 100%; margin: 6px 0; border: 1px solid var(--line); border-radius: 6px }
.failure img:focus { width: 100% }
.advice .bad, .advice .good { color: var(--tone) }
.orders { display: flex; flex-wrap: wrap; gap: 0 24px }
.timeline { flex: 1 1 400px; min-width: 0; font-size: 12px }
.timeline figcaption { color: var(--tone); font-weight: 600 }
.timeline h4 { margin: 6px 0 2px; border-bottom: 1px solid var(--line); color: var(--quiet); font-weight: 500 }
.timeline .entry { display: grid; grid-template-columns: 46% 1fr; gap: 8px; align-items: center }
.timeline .entry > span:first-child { overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
.timeline .entry.bad, .timeline .entry.warn { color: var(--tone); font-weight: 600 }
.track { position: relative; height: 8px }
.track i { position: absolute; min-width: 3px; height: 100%; border-radius: 2px; background: var(--tone) }
.track .held { background: repeating-linear-gradient(135deg, var(--warn) 0 2px, transparent 2px 5px) }
.timeline .axis { margin-left: calc(46% + 8px) }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse }
th, td { padding: 4px 16px 4px 0; border-bottom: 1px solid var(--line); text-align: left } th { font-weight: 500 }
svg { margin-top: 8px; font-size: 12.5px }
svg path { fill: none; stroke: var(--quiet) } svg rect { fill: var(--card); stroke: var(--quiet) } svg .cost { fill: var(--accent) }
svg text { fill: var(--ink); text-anchor: middle }
`;
