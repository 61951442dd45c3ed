// Draws the tables that explorer.py packs. Names are the user's, so they are only ever set as text.
"use strict";

const data = JSON.parse(document.getElementById("explorer-data").textContent);
const part = (name) => document.getElementById(`explore-${name}`);
const [BLUE, ORANGE, GREEN, RED, GREY] = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#A6A6A6"];
const DRIVETRAINS = { "Combustion": GREY, "Battery": ORANGE, "Fuel cell": BLUE };
const HOUR_MS = 3600e3;
const WEEK = 168;
const MOST_NAMES = 20;
const MOST_SOURCES = 20;
const SIDES = { "top center": [0, 1], "bottom center": [0, -1], "middle left": [-1, 0], "middle right": [1, 0] };
const TITLES = {
  kind: "What", name: "Name", zone: "Zone", to_zone: "To", amount: "Amount", unit: "Unit",
  without_fcvs: "Without FCVs", fullest: "Peak loading, %", type: "Type",
  drivetrain: "Drivetrain", vehicles: "Vehicles", source: "Source", gwh: "GWh",
  gwh_without_fcvs: "Without FCVs, GWh", change_gwh: "Change, GWh", time: "Hour from",
  period: "Time slice", generation_mw: "Generation, MW", net_import_mw: "Net imports, MW",
  load_mw: "Electrolysers, MW", tank_t: "Hydrogen stored, t",
};

// Plotly reads tags and formulas in its labels.
const plain = (text) => text.replace(/[&<>$]/g, (mark) => `&#${mark.charCodeAt(0)};`);
const short = (text) => (text.length > 24 ? `${text.slice(0, 12)}…${text.slice(-11)}` : text);
const shown = (value) => {
  const digits = Math.abs(value) < 100 ? 2 : 0;
  return (value + 0).toLocaleString("en", { maximumFractionDigits: digits }).replace("-", "−");
};
const moment = (time) => Date.parse(`${time.replace(" ", "T")}Z`);
const stamp = (ms) => new Date(ms).toISOString().slice(0, 16).replace("T", " ");
const signed = (value) => (value > 0 ? "+" : "") + shown(value);
const most = (values) => values.reduce((a, b) => Math.max(a, b), 0);
const largest = (rows, size) => rows.reduce((best, row) => (size(row) > size(best) ? row : best), rows[0]);
const unique = (values) => [...new Set(values)];

function records({ columns, data: rows }) {
  return rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
}

// A trace whose points each say their own `tip` on hover.
function trace(rows, x, y, tip, look) {
  return { x: rows.map(x), y: rows.map(y), hovertext: rows.map(tip), hoverinfo: "text", ...look };
}

// Rows go by their place, so that no name is taken for a number or a date.
function namedAxis(names) {
  return {
    tickvals: names.map((_, at) => at), ticktext: names.map((name) => plain(short(name))),
    range: [names.length - 0.5, -0.5], showgrid: false, zeroline: false, ticklabelstandoff: 6,
  };
}

// The side of a zone with the most room. At the map's edge, a name that points out would be cut off.
function roomiest(zone, zones) {
  const others = zones.filter((other) => other !== zone);
  const room = (x, y) => others.reduce((least, o) => Math.min(least, Math.hypot(o.x - x, o.y - y)), Infinity);
  const reach = room(zone.x, zone.y);
  const sides = Object.entries(SIDES)
    .filter(([, [dx]]) => !dx || others.some((other) => dx * (other.x - zone.x) > 0))
    .map(([side, [dx, dy]]) => ({ side, room: room(zone.x + dx * reach, zone.y + dy * reach) }));
  return sides.reduce((best, next) => (next.room > best.room ? next : best)).side;
}

// A plan on time segments runs the grid only in some years, and the nearest stands in for the rest.
function standIn(plan, year, what) {
  const operated = plan.operated?.[year] ?? year;
  return String(operated) === year ? "" : ` The plan does not run the grid in ${year}, so ${what} those of ${operated}.`;
}

function map(rows, plan, year) {
  const at = new Map(plan.zones.map(([name, x, y]) => [name, { x, y }]));
  const of = (...kinds) => rows.filter((row) => kinds.includes(row.kind));
  const forFcvs = (row) =>
    plan.hasChanges && row.without_fcvs !== null
      ? ` (${signed(row.amount - row.without_fcvs)} for the FCVs)` : "";
  const line = (row) =>
    `${row.kind}${row.name && `, ${plain(row.name)}`}: ${shown(row.amount)} ${row.unit}${forFcvs(row)}`;
  const traces = [];

  // Each flow is a line, with an arrowhead at its middle. Hydrogen bows out, clear of the power.
  // A line's width shows its size beside the largest flow in the same unit.
  function flows(some, name, look, bow) {
    if (!some.length) return;
    const links = of("Power", "Pipeline", "Tube trailers").filter((row) => row.unit === some[0].unit);
    const [paths, heads, peak] = [new Map(), [], most(links.map((row) => Math.abs(row.amount))) || 1];
    for (const row of some) {
      const width = Math.max(Math.round(4 * Math.sqrt(Math.abs(row.amount) / peak)), 0.6);
      if (!paths.has(width)) paths.set(width, { x: [], y: [] });
      const path = paths.get(width);
      const [from, to] = row.amount < 0 ? [row.to_zone, row.zone] : [row.zone, row.to_zone];
      const [a, b] = [at.get(from), at.get(to)];
      const [dx, dy] = [b.x - a.x, b.y - a.y];
      const middle = { x: a.x + dx / 2 - bow * dy, y: a.y + dy / 2 + bow * dx };
      path.x.push(a.x, middle.x, b.x, null);
      path.y.push(a.y, middle.y, b.y, null);
      const tip = [
        `${row.kind}: ${plain(from)} to ${plain(to)}`, `${shown(Math.abs(row.amount))} ${row.unit}`,
        ...(row.fullest === null ? [] : [`${shown(row.fullest)} % of its limit at the peak`]),
        ...of("New line", "New pipeline").filter((built) => built.name === row.name).map(line),
      ];
      heads.push({ ...middle, size: 9 + 2 * width, angle: (Math.atan2(dx, dy) * 180) / Math.PI, tip: tip.join("<br>") });
    }
    const marker = { symbol: "arrow", size: heads.map((head) => head.size), color: look.color };
    marker.angle = heads.map((head) => head.angle);
    traces.push(
      ...[...paths].map(([width, path], place) => ({
        ...path, name, legendgroup: name, showlegend: !place, mode: "lines", hoverinfo: "skip",
        line: { shape: "spline", width, ...look },
      })),
      trace(heads, (h) => h.x, (h) => h.y, (h) => h.tip, { mode: "markers", marker, legendgroup: name, showlegend: false }),
    );
  }
  const isFull = (row) => row.fullest >= 99.9;
  flows(of("Power").filter((row) => !isFull(row)), "Power", { color: GREY }, 0);
  flows(of("Power").filter(isFull), "Power, on a line that is at times full", { color: RED }, 0);
  flows(of("Pipeline"), "Pipeline", { color: GREEN }, 0.15);
  flows(of("Tube trailers"), "Tube trailers", { color: GREEN, dash: "dot" }, 0.3);

  const local = of(
    "Electrolysers", "FCVs", "Filling stations", "Source", "New source", "Other user", "New generator", "New battery",
  );
  const zones = [...at].map(([name, place]) => {
    const own = local.filter((row) => row.zone === name);
    const sum = (start) => own.reduce((total, row) => total + row.amount * row.kind.startsWith(start), 0);
    const tip = [`<b>${plain(name)}</b>`, ...own.map(line)].join("<br>");
    const sums = { plants: sum("Electrolysers"), stations: sum("Filling"), sources: sum("Source") };
    return { name, ...place, tip, size: 6, ...sums, projects: sum("New generator") + sum("New battery") };
  });
  const isCrowded = part("map").clientWidth < 50 * zones.length;
  const widest = isCrowded ? 15 : 30;
  function discs(key, name, look, scale, unit = " MW") {
    const some = zones.filter((zone) => zone[key] > 0);
    const peak = most(some.map((zone) => zone[key]));
    const size = some.map((zone) => Math.max(scale * widest * Math.sqrt(zone[key] / peak), 7));
    some.forEach((zone, at) => (zone.size = Math.max(zone.size, size[at])));
    const style = { name: `${name}, up to ${shown(peak)}${unit}`, mode: "markers", marker: { size, ...look } };
    if (some.length) traces.push(trace(some, (z) => z.x, (z) => z.y, (z) => z.tip, style));
  }
  discs("projects", "New supply", { symbol: "square", color: ORANGE, opacity: 0.45 }, 1);
  discs("plants", "Electrolysers", { color: BLUE, opacity: 0.8 }, 0.9);
  discs("sources", "Other sources", { symbol: "diamond", color: GREEN, opacity: 0.7 }, 0.7, " t a day");
  discs("stations", "Filling stations", { symbol: "circle-open", color: RED, line: { width: 2 } }, 1.3, "");
  const named = new Set([...zones].sort((a, b) => b.plants - a.plants).slice(0, MOST_NAMES));
  traces.push(trace(zones, (z) => z.x, (z) => z.y, (z) => z.tip, {
    mode: "markers+text", showlegend: false, cliponaxis: false,
    textposition: zones.map((zone) => (named.has(zone) ? roomiest(zone, zones) : "top center")),
    textfont: { size: isCrowded ? 10 : 13, shadow: "auto" }, // a halo, where a line runs under a name
    text: zones.map((zone) => (named.has(zone) ? plain(short(zone.name)) : "")),
    marker: { size: zones.map((zone) => zone.size), opacity: 0 }, // it keeps the name clear of the disc
  }));
  traces.push({ ...traces.at(-1), mode: "markers", marker: { size: 4, color: "#222" } });
  const span = (key) => most(zones.map((z) => z[key] - zones[0][key])) + most(zones.map((z) => zones[0][key] - z[key]));
  const height = Math.min(240 + (part("map").clientWidth * span("y")) / (span("x") || 1), zones.length > 5 ? 720 : 460);
  const layout = { xaxis: { visible: false }, yaxis: { visible: false, scaleanchor: "x" }, height };
  // Plotly would give zones that lie in one line a wide margin, and so shrink them to a spot.
  if (span("y") < span("x") / 20) layout.yaxis.range = [-1, 1].map((side) => zones[0].y + (side * span("x")) / 10);
  const top = largest(zones, (zone) => zone.plants);
  const source = largest(of("Source"), (row) => row.amount);
  const finding = (top.plants ? `${top.name} has the most electrolysers, at ${shown(top.plants)} MW.` : "There are no electrolysers.")
    + (source ? ` The largest other source of hydrogen is ${source.name} in ${source.zone}, at ${shown(source.amount)} t a day.` : "");
  const note = `${finding} Point at a zone or an arrow for its figures. Wider lines carry more, and negligible sizes are left out.`
    + (of("Power").length ? standIn(plan, year, "the flows of power are") : "")
    + (plan.isLocated ? "" : " The case has no coordinates, so positions are schematic.");
  return { traces, layout, finding, note, zoom: true };
}

function fleet(rows) {
  const types = unique(rows.map((row) => row.type));
  const total = (type) => rows.reduce((sum, row) => sum + row.vehicles * (row.type === type), 0);
  const share = (row) => (100 * row.vehicles) / (total(row.type) || 1);
  const tip = (row) =>
    `${plain(row.type)}, ${row.drivetrain.toLowerCase()}<br>${shown(row.vehicles)}, or ${shown(share(row))} %`;
  const traces = Object.entries(DRIVETRAINS).reverse().map(([name, color]) =>
    trace(rows.filter((row) => row.drivetrain === name), share, (row) => types.indexOf(row.type), tip,
      { type: "bar", orientation: "h", name, marker: { color } }));
  const xaxis = { title: { text: "% of the type's vehicles" }, range: [0, 100] };
  const layout = { barmode: "stack", xaxis, yaxis: namedAxis(types), height: 130 + 45 * types.length };
  const shares = rows.filter((row) => row.drivetrain === "Fuel cell").map((row) => `${row.type}, ${shown(share(row))} %`);
  return { traces, layout, finding: `FCVs' share of the vehicles: ${shares.join("; ") || "none"}.` };
}

function energy(rows, plan) {
  part("basis").disabled = !plan.hasChanges;
  if (!plan.hasChanges) part("basis").value = "gwh";
  const key = part("basis").value;
  const some = [...rows].sort((a, b) => Math.abs(b[key]) - Math.abs(a[key])).slice(0, MOST_SOURCES);
  some.sort((a, b) => b[key] - a[key]);
  const tip = (row) => `${plain(row.source)}<br>${shown(row.gwh)} GWh`
    + (plan.hasChanges ? `, ${signed(row.change_gwh)} for the FCVs` : "");
  const marker = { color: some.map((row) => (row[key] < 0 ? ORANGE : BLUE)) };
  const bars = trace(some, (row) => row[key], (_, at) => at, tip, { type: "bar", orientation: "h", marker });
  const xaxis = { title: { text: key === "gwh" ? "GWh" : "Change, GWh" } };
  const yaxis = namedAxis(some.map((row) => row.source));
  const exports = key === "gwh" ? "Exports count below zero. " : "Exports count below zero, so a rise means fewer exports. ";
  const note = (some.some((row) => row.source === "Exports") ? exports : "")
    + (some.length < rows.length ? "The table has the smaller sources." : "");
  const top = largest(some, (row) => Math.abs(row[key]));
  const finding = top ? `The largest ${key === "gwh" ? "source" : "change"} is ${top.source}, at ${shown(top[key])} GWh.` : "";
  return { traces: [bars], layout: { xaxis, yaxis, showlegend: false, height: 100 + 24 * some.length }, finding, note };
}

// Within a run the power is level, so the storage changes evenly. It ends the year as it began.
function everyHour(runs) {
  let before = runs.at(-1).tank_t;
  return runs.flatMap(({ start, hours, tank_t, ...power }) => {
    const [first, from] = [moment(start), before];
    before = tank_t;
    return Array.from({ length: hours }, (_, hour) => ({
      time: stamp(first + hour * HOUR_MS),
      ...power,
      tank_t: Math.round(100 * (from + ((tank_t - from) * (hour + 1)) / hours)) / 100,
    }));
  });
}

function byPeriod(rows) {
  const key = rows.some((row) => row.load_mw) ? "load_mw" : "generation_mw";
  const tip = (row) => `${plain(row.period)}<br>${shown(row[key])} MW`;
  const bars = trace(rows, (row) => row[key], (_, at) => at, tip, { type: "bar", orientation: "h", marker: { color: BLUE } });
  const [xaxis, yaxis] = [{ title: { text: TITLES[key] } }, namedAxis(rows.map((row) => row.period))];
  const top = largest(rows, (row) => row[key]);
  return {
    traces: [bars], layout: { xaxis, yaxis, showlegend: false, height: Math.min(100 + 30 * rows.length, 600) },
    finding: `${TITLES[key]}: the highest is ${shown(top[key])}, in ${top.period}.`,
    note: "The case does not say when its time slices fall, so this chart has a bar for each.",
  };
}

function hours(rows, plan, year) {
  const slider = part("week");
  slider.parentElement.hidden = !rows[0].start;
  if (!rows[0].start) return byPeriod(rows);
  const all = everyHour(rows);
  slider.max = Math.ceil(all.length / WEEK);
  const week = all.slice((slider.value - 1) * WEEK, slider.value * WEEK);
  const day = (row) => new Date(moment(row.time)).toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });
  part("week-number").textContent = `${slider.value}: ${unique([day(week[0]), day(week.at(-1))]).join(" to ")}`;

  const has = (key) => all.some((row) => row[key]);
  const panels = [
    { title: "Grid, MW", lines: [["generation_mw", "Generation", ORANGE], ["net_import_mw", "Net imports", "#555"]] },
    { title: "Load, MW", lines: [["load_mw", "Electrolysers", BLUE]] },
    { title: "Stored, t", lines: [["tank_t", "Hydrogen stored", GREEN]] },
  ].filter((panel, at) => !at || has(panel.lines[0][0]));
  const tip = (key) => (row) => `${row.time.slice(5)}<br>${TITLES[key]}: ${row[key] === null ? "" : shown(row[key])}`;
  // One tick a day on an axis of seven days, however short the year's last week is.
  const start = moment(week[0].time);
  const range = [start, start + Math.min(WEEK, all.length) * HOUR_MS].map(stamp);
  const xaxis = { type: "date", range, dtick: 24 * HOUR_MS, tickformat: "%a<br>%e", tickangle: 0, ticklabelmode: "period" };
  const [layout, traces] = [{ xaxis, hovermode: "x", height: 90 + 120 * panels.length }, []];
  panels.forEach(({ title, lines }, at) => {
    const [suffix, own] = [at ? at + 1 : "", lines.filter(([key]) => has(key))];
    const values = own.flatMap(([key]) => all.map((row) => row[key] ?? 0));
    const top = 1 - at / panels.length;
    const limits = [-1.05 * most(values.map((value) => -value)), 1.05 * most(values) || 1];
    layout[`yaxis${suffix}`] = { title: { text: title }, domain: [Math.max(top - 0.88 / panels.length, 0), top], range: limits };
    xaxis.anchor = `y${suffix}`;
    for (const [key, name, color] of own) {
      const look = { name, mode: "lines", yaxis: `y${suffix}`, line: { color, shape: key === "tank_t" ? "linear" : "hv" } };
      traces.push(trace(week, (row) => row.time, (row) => row[key], tip(key), look));
    }
  });
  const peak = (key) => shown(most(week.map((row) => row[key] ?? 0)));
  const finding = `Generation peaks at ${peak("generation_mw")} MW in this week`
    + (has("load_mw") ? `, and the electrolysers' load at ${peak("load_mw")} MW.` : ". No electrolysers run in this year.");
  const note = plan.operated
    ? `The dates are those of the case's hourly series for ${all[0].time.slice(0, 4)}.${standIn(plan, year, "the hours are")}`
    : "The plan has one mean hour for each time slice, and does not plan the grid outside them."
      + (has("tank_t") ? " It buys storage only for the seasons, but the chart shows all that vehicles would need to fill up evenly." : "");
  return { rows: week, traces, layout, finding, note: `${finding} All zones are added together. ${note}`, when: `week ${slider.value}` };
}

// The table and its download have the same columns: those that any row fills.
const filled = (rows) => Object.keys(rows[0] ?? {}).filter((key) => rows.some((row) => (row[key] ?? "") !== ""));

function fillTable(table, rows) {
  const columns = filled(rows);
  const cell = (tag, key, text) => Object.assign(document.createElement(tag), {
    textContent: text, className: typeof rows[0][key] === "string" ? "text" : "",
  });
  const write = (value) => (typeof value === "number" ? shown(value) : value ?? "");
  table.replaceChildren();
  table.createTHead().insertRow().append(...columns.map((key) => cell("th", key, TITLES[key])));
  const body = table.createTBody();
  for (const row of rows) body.insertRow().append(...columns.map((key) => cell("td", key, write(row[key]))));
}

function download(rows, words) {
  // As in the study's own CSV files, an apostrophe keeps a name from running as a formula.
  const text = (value) => `"${value.replace(/^[=+\-@\t\r]/, "'$&").replaceAll('"', '""')}"`;
  const columns = filled(rows);
  const cells = (row) => columns.map((key) => (typeof row[key] === "string" ? text(row[key]) : row[key]));
  const lines = [columns, ...rows.map(cells)].map((row) => `${row.join(",")}\n`);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  link.download = `${words.join(" ").toLowerCase().match(/[\p{L}\p{N}]+/gu).join("-")}.csv`;
  link.click();
}

const VIEWS = { map, fleet, energy, hours };

// With a viewBox, the print style can scale a chart to the paper, whatever the window's width was.
function makeScalable(chart) {
  for (const svg of chart.querySelectorAll("svg.main-svg")) {
    const [width, height] = ["width", "height"].map((side) => svg.getAttribute(side));
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    chart.style.setProperty("--shape", `${width} / ${height}`);
  }
}

function draw(name) {
  const [plan, year, box] = [data.plans[part("plan").value], part("year").value, part(name)];
  const all = records(data.tables[plan.years[year][name]]);
  const { traces, layout, finding, note = "", rows = all, when = "", zoom = false } = VIEWS[name](all, plan, year);
  const chart = box.querySelector(".chart");
  chart.setAttribute("aria-label", `${plan.title}, ${year}. ${finding}`);
  box.querySelector(".about").textContent = `${plan.title}, ${year}. ${note}`;
  box.querySelector("details").hidden = !rows.length;
  box.querySelector(".download").onclick = () => download(rows, [name, plan.title, year, when]);
  fillTable(box.querySelector("table"), rows);
  for (const axis of Object.keys(layout).filter((key) => key.includes("axis"))) {
    Object.assign(layout[axis], { automargin: true, fixedrange: !zoom, exponentformat: "none", separatethousands: true });
  }
  chart.style.height = `${layout.height}px`;
  Plotly.react(chart, traces, {
    margin: zoom ? { l: 25, r: 25, t: 30, b: 10 } : { l: 10, r: 10, t: 10, b: 10 },
    dragmode: false, hovermode: "closest",
    font: { family: "system-ui, sans-serif", size: 13, color: "#222" }, hoverlabel: { align: "left" },
    legend: { orientation: "h", yref: "container", y: 0, yanchor: "bottom", traceorder: "normal", itemsizing: "constant" },
    ...layout,
  }, { responsive: true, displaylogo: false, displayModeBar: zoom, modeBarButtons: [["zoom2d", "pan2d", "resetScale2d"]] });
}

const drawAll = () => Object.keys(VIEWS).forEach(draw);

function choosePlan(wanted) {
  const years = Object.keys(data.plans[part("plan").value].years);
  part("year").replaceChildren(...years.map((year) => new Option(year)));
  part("year").value = years.includes(wanted) ? wanted : years.at(-1);
  if (part("basis").disabled) part("basis").value = "change_gwh";
  drawAll();
}

// The choices are kept in the page's history, so that Back finds them again.
function remember() {
  history.replaceState(Object.fromEntries(["plan", "year", "week", "basis"].map((name) => [name, part(name).value])), "");
}

part("note").textContent = data.note;
if (data.plans.length) {
  const chosen = history.state?.plan in data.plans ? history.state : { plan: 0, week: 1, basis: "change_gwh" };
  part("plan").append(...data.plans.map((plan, at) => new Option(plan.title, at)));
  for (const name of ["plan", "week", "basis"]) part(name).value = chosen[name];
  part("plan").onchange = () => choosePlan(part("year").value);
  part("year").onchange = drawAll;
  part("basis").onchange = () => draw("energy");
  part("week").oninput = () => draw("hours");
  part("views").onchange = window.onhashchange = remember;
  part("views").hidden = false;
  choosePlan(chosen.year);
  for (const chart of part("views").querySelectorAll(".chart")) {
    makeScalable(chart);
    chart.on("plotly_afterplot", () => makeScalable(chart));
  }
}
