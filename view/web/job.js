// The page of one job, as the report and the dashboard show it. view/picture.h defines a picture.
"use strict";

function gapOf({ objective, bound }) {
  if (!objective.length || !bound.length) return "";
  const level = Math.max(objective.findIndex((value, i) => value !== bound[i]), 0);
  const gap = Math.abs(objective[level] - bound[level]) / Math.abs(objective[level]);
  return objective[level] === bound[level] ? "0%" : gap < 1e6 ? `${(100 * gap).toFixed(2)}%` : "";
}

function formatLevels(values) {
  return values.map(formatNumber).join("; ");
}

function badge(word) {
  return make(`span.badge.${word}`, word.toLowerCase());
}

class JobView {
  constructor(parent) {
    this.timeline = new Timeline();
    this.kpis = [];
    [this.head, this.solution, this.course] = ["header", "div", "div.pair"].map((kind) => parent.appendChild(make(kind)));
  }

  showJob(job, events) {
    document.title = `${job.name || "Model"} · Takt`;
    const figures = [
      ["Objective", formatLevels(job.objective)],
      ["Bound", formatLevels(job.bound)],
      ["Gap", gapOf(job)],
      ...this.kpis.slice(0, 8).map(([name, value]) => [name, formatNumber(value)]),
      ["Seconds", job.running_seconds > 0 ? job.running_seconds.toFixed(job.running_seconds < 10 ? 2 : 0) : ""],
      ["Epochs", job.epochs > 0 ? formatNumber(Number(job.epochs)) : ""],
    ];
    this.head.replaceChildren(make("h1", job.name || "Model"), badge(job.status),
      ...figures.filter(([, value]) => value).map(([name, value]) => make("div.figure", make("span.faint", name), make("b", value))));
    clear(this.course);
    if (!events.some((event) => event.objective.length)) return;
    addCurve(this.course, job, events);
    addStrategies(this.course, events);
  }

  // A Conflict message.
  showConflict({ members, minimal, repairs }) {
    const note = minimal ? "Without any one of them, the rest can hold." : "Some of them may not be needed.";
    const box = this.solution.appendChild(section("These rules cannot hold together", make("span.faint", note)));
    box.append(table(["Rule", "Where"], members.map(({ text, file, line }) => [text, line ? `${file}:${line}` : ""])));
    const ways = repairs.map(({ changes }) => make("li", changes.map(({ text }) => text).join("; and ")));
    if (ways.length) this.solution.appendChild(section("Any one of these repairs the model")).append(make("ul", ...ways));
  }

  showPicture(picture) {
    const scrolled = this.gantt?.scroller.scrollTop ?? 0;
    const typing = this.solution.contains(document.activeElement) && document.activeElement.type === "search";
    this.solution.style.minHeight = `${this.solution.offsetHeight}px`;
    clear(this.solution);
    this.kpis = picture.kpis;
    for (const roster of picture.rosters) addRoster(this.solution, roster);
    // A vehicle that only leaves and comes back has stayed at home.
    const isIdle = ({ moves, tasks }) => moves && tasks.names.length <= 2 && tasks.starts.every((start, i) => start === tasks.ends[i]);
    const used = picture.rows.filter((row) => !isIdle(row));
    const routes = picture.routes.filter(({ row }) => !isIdle(picture.rows[row]));
    const byRow = routes.length > 0 || used.every(({ tasks }) => tasks.jobs.every((job) => job < 0));
    if (byRow) used.forEach((row, i) => Object.assign(row, { colour: colourOf(i), line: colourOf(i, 52) }));
    if (routes.length) addRoutes(this.solution, routes.map(({ row, points }) => ({ name: picture.rows[row].name, colour: picture.rows[row].line, points })));
    const rows = [...used, ...spread(picture.loose)];
    this.measure([...rows, ...picture.states]);
    if (rows.length) this.addSchedule(rows, picture.rows.length - used.length, typing);
    if (rows.length) this.gantt.scroller.scrollTop = scrolled;
    if (picture.states.length) new Gantt(this.solution.appendChild(section("States")), this.timeline, picture.states);
    if (picture.loads.length) addLoads(this.solution, this.timeline, picture.loads);
    if (picture.kpis.length > 8) this.addValues("KPIs", picture.kpis, picture.kpis.length);
    if (picture.integers.length && !picture.rosters.length) this.addValues("Integers", picture.integers, picture.integer_count);
    this.solution.style.minHeight = "";
  }

  measure(rows) {
    const filled = rows.filter(({ tasks }) => tasks.names.length);
    // A state may last from the beginning of time, or to its end.
    const times = filled.flatMap(({ tasks }) => [tasks.starts[0], tasks.starts.at(-1), tasks.ends[0], tasks.ends.at(-1)]).filter((time) => Math.abs(time) < 4e15);
    this.timeline.setExtent(times.reduce((a, b) => Math.min(a, b), times[0] ?? 0), times.reduce((a, b) => Math.max(a, b), times[0] ?? 0));
    this.timeline.labelWidth = rows.reduce((width, { name }) => Math.max(width, 22 + 7 * shorten(name).length), 56);
  }

  addSchedule(rows, idle, typing) {
    const { timeline } = this;
    const tasks = rows.reduce((count, row) => count + row.tasks.names.length, 0);
    const status = make("span.faint");
    status.id = "matches";
    const find = (text) => {
      timeline.query = text;
      const found = this.gantt.search(text);
      status.textContent = text ? `${formatNumber(found)} found. Enter goes to the next.`
        : `${formatNumber(tasks)} tasks${idle ? `, ${formatNumber(idle)} idle resources hidden` : ""}. ${rows.length > this.gantt.inView ? `Scroll for all ${formatNumber(rows.length)} rows. ` : ""}Drag to move; Ctrl and the wheel zoom.`;
    };
    const search = Object.assign(searchBox("Find a task", find), { value: timeline.query });
    search.onkeydown = (event) => { if (event.key === "Enter") this.gantt.showNextMatch(); };
    const box = section("Schedule", status, search, button("+", "Zoom in", () => timeline.zoom(0.5)),
      button("−", "Zoom out", () => timeline.zoom(2)), button("All", "Show all", () => timeline.show(-Infinity, Infinity)));
    this.gantt = new Gantt(this.solution.appendChild(box), timeline, rows);
    find(timeline.query);
    if (typing) search.focus({ preventScroll: true });
  }

  addValues(title, values, count) {
    const sheet = make("div.sheet");
    const show = (text) => sheet.replaceChildren(table(["Name", "#Value"],
      values.filter(([name]) => name.toLowerCase().includes(text)).map(([name, value]) => [name, formatNumber(value)])));
    const note = count > values.length ? make("span.faint", `The first ${formatNumber(values.length)} of ${formatNumber(count)}`) : null;
    this.solution.appendChild(section(title, note, searchBox("Find a name", show))).append(sheet);
    show("");
  }
}
