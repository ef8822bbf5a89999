// Loads, routes, rosters and the course of the search.
"use strict";

const LOADS_IN_VIEW = 4;

function addLoad(parent, timeline, { name, times, levels, limits }) {
  const levelAt = (time) => levels[firstAbove(times, time) - 1] ?? 0;
  const limitAt = (time) => limits.reduce(
    (least, [from, to, most]) => (from === null || (from <= time && time < to) ? Math.min(least, most) : least), Infinity);
  const peak = levels.reduce((a, b) => Math.max(a, b), 0);
  const lowest = levels.reduce((a, b) => Math.min(a, b), 0);
  // A limit far above the load would flatten it.
  const top = limits.reduce((most, limit) => (limit[2] <= 10 * peak ? Math.max(most, limit[2]) : most), peak);
  const capacity = limits.length === 1 && limits[0][0] === null ? ` of ${formatNumber(limits[0][2])}` : "";
  parent.append(make("h3", `${name}: peak ${formatNumber(peak)}${capacity}`));
  timeline.addChart(parent, 110, {
    y: { min: lowest, max: top + (top - lowest || 1) * 0.1, ticks: { precision: 0, maxTicksLimit: 4, includeBounds: false } },
    draw({ ctx, scales: { x, y }, chartArea: area }) {
      const pixel = (time) => Math.round(x.getPixelForValue(Math.max(x.min, Math.min(time, x.max))));
      const zero = y.getPixelForValue(0);
      ctx.fillStyle = "#8db1ec";
      // Each column of pixels shows the highest level in it.
      for (let i = Math.max(firstAbove(times, x.min) - 1, 0); i < times.length && times[i] <= x.max;) {
        const left = pixel(times[i]);
        let level = levels[i];
        while (++i < times.length && pixel(times[i]) === left && times[i] <= x.max) level = Math.max(level, levels[i]);
        const right = i < times.length ? pixel(times[i]) : area.right;
        ctx.fillRect(left, zero, 1, y.getPixelForValue(level) - zero);
        ctx.fillRect(left, zero, right - left, y.getPixelForValue(levels[i - 1]) - zero);
      }
      ctx.fillStyle = "#c9372c";
      for (const [from, to, most] of limits) {
        const left = pixel(from ?? x.min);
        ctx.fillRect(left, Math.round(y.getPixelForValue(most)) - 1, pixel(to ?? x.max) - left, 2);
      }
    },
    describe(chart, left) {
      const time = Math.floor(chart.scales.x.getValueForPixel(left));
      const limit = limitAt(time) < Infinity ? ` of ${formatNumber(limitAt(time))}` : "";
      return `${name}\n${formatNumber(levelAt(time))}${limit} at ${formatNumber(time)}`;
    },
  });
}

function addLoads(parent, timeline, loads) {
  const charts = make("div");
  const show = (first) => {
    timeline.firstLoad = first;
    clear(charts);
    for (const load of loads.slice(first, first + LOADS_IN_VIEW)) addLoad(charts, timeline, load);
  };
  const pages = make("select");
  pages.setAttribute("aria-label", "Resources");
  for (let first = 0; first < loads.length; first += LOADS_IN_VIEW) {
    const last = loads[Math.min(first + LOADS_IN_VIEW, loads.length) - 1];
    pages.append(new Option(`${shorten(loads[first].name)} to ${shorten(last.name)}`, first, false, first === timeline.firstLoad));
  }
  pages.onchange = () => show(Number(pages.value));
  const legend = make("span.faint", "The red line is the capacity.");
  parent.appendChild(section("Load", legend, loads.length > LOADS_IN_VIEW ? pages : null)).append(charts);
  show(Number(pages.value));
}

// Each is {name, colour, points}.
function addRoutes(parent, routes) {
  const box = parent.appendChild(section("Routes", make("span.faint", `${routes.length} in use. A square is a depot.`)));
  const points = routes.flatMap((route) => route.points);
  const extent = (axis) => points.reduce(([low, high], p) => [Math.min(low, p[axis]), Math.max(high, p[axis])], [Infinity, -Infinity]);
  const [across, up] = [extent(0), extent(1)];
  const [width, height] = [box.clientWidth - 90, 560];
  // One unit is as long on both axes.
  const unit = 1.08 * Math.max((across[1] - across[0]) / width, (up[1] - up[0]) / (height - 35), 1e-9);
  const axis = ([low, high], pixels) => (
    { min: (low + high - unit * pixels) / 2, max: (low + high + unit * pixels) / 2, ticks: { includeBounds: false } });
  const isEnd = ({ dataIndex, dataset }) => dataIndex === 0 || dataIndex === dataset.data.length - 1;
  newChart(box, height, {
    type: "scatter",
    data: {
      datasets: routes.map(({ name, colour, points: own }) => ({
        label: name,
        data: own.map(([x, y, stop]) => ({ x, y, stop })),
        showLine: true,
        borderColor: colour,
        borderWidth: 1.5,
        pointStyle: (point) => (isEnd(point) ? "rect" : "circle"),
        pointRadius: (point) => (isEnd(point) ? 7 : points.length > 500 ? 2 : 3.5),
        pointBackgroundColor: (point) => (isEnd(point) ? "#1d2433" : colour),
        pointBorderWidth: 0,
      })),
    },
    options: {
      scales: { x: axis(across, width), y: axis(up, height - 35) },
      plugins: {
        tooltip: {
          filter: (_, index) => index < 8,
          callbacks: { label: ({ raw, dataset, dataIndex }) => `${raw.stop}: stop ${dataIndex} of ${dataset.label}` },
        },
      },
    },
  });
}

function addRoster(parent, { name, rows, columns, cells }) {
  const texts = rows.map(() => columns.map(() => []));
  for (const [row, column, text] of cells) texts[row][column].push(text);
  const numbers = new Map();
  const grid = table([" ", ...columns.map((column) => ` ${column}`)], rows.map((row, i) => [row, ...texts[i].map((all) => all.join("\n"))]));
  grid.className = "roster";
  const filled = [...grid.querySelectorAll("td + td")].filter((cell) => cell.textContent);
  for (const cell of filled) {
    if (!numbers.has(cell.textContent)) numbers.set(cell.textContent, numbers.size);
    cell.style.background = colourOf(numbers.get(cell.textContent), 90);
  }
  const search = searchBox("Find in the roster", (text) => {
    for (const cell of filled) cell.classList.toggle("dim", !cell.textContent.toLowerCase().includes(text));
  });
  parent.appendChild(section(name || "Roster", search)).append(make("div.sheet", grid));
}

// The first level that the search has worked on.
function levelOf(events) {
  const solved = events.filter((event) => event.objective.length);
  const level = solved[0]?.objective.findIndex((value, i) => value !== solved.at(-1).objective[i]) ?? 0;
  return Math.max(level, 0);
}

// Events that have no seconds are placed by their epochs.
function addCurve(parent, job, events) {
  const level = levelOf(events);
  const timed = job.running_seconds > 0;
  const timeOf = (event) => (timed ? event.running_seconds : Number(event.epoch ?? event.epochs));
  const line = (label, key, colour) => {
    const data = [...events, job].filter((event) => Math.abs(event[key][level]) < 1e300)
      .map((event) => ({ x: timeOf(event), y: event[key][level] }));
    const changes = data.filter((point, i) => i === 0 || i === data.length - 1 || point.y !== data[i - 1].y);
    return { label, data: changes, showLine: true, stepped: true, borderColor: colour, backgroundColor: colour, borderWidth: 2, pointRadius: 1.5 };
  };
  const title = job.objective.length > 1 ? `Objective and bound, level ${level + 1}` : "Objective and bound";
  newChart(parent.appendChild(section(title)), 250, {
    type: "scatter",
    data: { datasets: [line("Objective", "objective", "#2563c9"), line("Bound", "bound", "#d9822b")] },
    options: {
      scales: { x: { min: 0, title: { display: true, text: timed ? "seconds" : "epochs" } }, y: { ticks: { maxTicksLimit: 7 } } },
      interaction: { mode: "nearest", intersect: false },
      plugins: { legend: { display: true, align: "end", labels: { boxWidth: 12, boxHeight: 2 } } },
    },
  });
}

function addStrategies(parent, events) {
  const level = levelOf(events);
  const totals = new Map();
  let before = null;
  for (const { strategy, objective } of events.filter((event) => event.strategy)) {
    const total = totals.get(strategy) ?? { solutions: 0, gain: 0, first: before === null };
    total.solutions += 1;
    total.gain += before === null ? 0 : Math.abs(objective[level] - before);
    before = objective[level];
    totals.set(strategy, total);
  }
  const all = [...totals].sort((a, b) => b[1].gain - a[1].gain);
  const rows = all.map(([name, { solutions, gain, first }]) => {
    const bar = make("div.share");
    bar.style.width = `${(100 * gain) / (all[0][1].gain || 1)}px`;
    return [first ? `${name} (first)` : name, formatNumber(solutions), formatNumber(gain), bar];
  });
  parent.appendChild(section("What each strategy contributed")).append(table(["Strategy", "#Solutions", "#Gain", " "], rows));
}
