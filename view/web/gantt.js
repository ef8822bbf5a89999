// A Gantt chart. It paints only the rows and times in view, and at most one bar for each pixel.
"use strict";

const ROW_HEIGHT = 24;
const ROWS_IN_VIEW = 24;
const AXIS_HEIGHT = 30;
// Up to this many tasks with no resource get a row each.
const MOST_SINGLE_ROWS = 400;

// Tasks that may overlap, as rows on which they do not.
function spread(tasks) {
  const rows = [];
  const single = tasks.names.length <= MOST_SINGLE_ROWS;
  let cursor = 0;
  tasks.names.forEach((name, i) => {
    let row = null;
    for (let tries = single ? 0 : Math.min(rows.length, 200); tries > 0 && !row; --tries) {
      const candidate = rows[cursor++ % rows.length];
      if (candidate.tasks.ends.at(-1) <= tasks.starts[i]) row = candidate;
    }
    if (!row) rows.push(row = { name: single ? name : "", single, tasks: { names: [], starts: [], ends: [], jobs: [] } });
    for (const list of Object.keys(tasks)) row.tasks[list].push(tasks[list][i]);
  });
  return rows;
}

function shorten(name) {
  return name.length > 26 ? `${name.slice(0, 25)}…` : name;
}

class Gantt {
  // A row is {name, tasks, colour}. Without a colour, its tasks have those of their jobs.
  constructor(parent, timeline, rows) {
    Object.assign(this, { timeline, rows, top: 0, matches: [], marks: null });
    this.inView = rows.length <= 1.5 * ROWS_IN_VIEW ? rows.length : ROWS_IN_VIEW;
    const height = this.inView * ROW_HEIGHT + AXIS_HEIGHT;
    const content = make("div");
    content.style.height = `${rows.length * ROW_HEIGHT + AXIS_HEIGHT}px`;
    this.scroller = parent.appendChild(make("div.scroller", content));
    this.scroller.style.height = `${height}px`;
    this.chart = timeline.addChart(content, height, {
      axisAt: "top",
      y: {
        reverse: true,
        min: -0.5,
        max: this.inView - 0.5,
        grid: { display: false },
        afterBuildTicks: (axis) => { axis.ticks = this.rowsInView().map((value) => ({ value })); },
        ticks: { autoSkip: false, color: "#1d2433", callback: (row) => shorten(rows[row].name) },
      },
      draw: (chart) => this.draw(chart),
      describe: (chart, x, y) => this.describe(chart, x, y),
    });
    this.chart.canvas.setAttribute("role", "img");
    this.chart.canvas.setAttribute("aria-label", `Gantt chart of ${rows.length} rows`);
    this.scroller.onscroll = () => {
      this.top = Math.min(Math.round(this.scroller.scrollTop / ROW_HEIGHT), rows.length - this.inView);
      Object.assign(this.chart.options.scales.y, { min: this.top - 0.5, max: this.top + this.inView - 0.5 });
      timeline.redraw();
    };
  }

  rowsInView() {
    return Array.from({ length: this.inView }, (_, i) => this.top + i);
  }

  // Dims all tasks but those whose names, or whose rows' names, hold the text. Returns their count.
  search(text) {
    this.matches = [];
    this.turn = 0;
    this.marks = !text ? null : this.rows.map(({ name, tasks }, row) => {
      const whole = name.toLowerCase() === text;
      return Uint8Array.from(tasks.names, (own, i) => {
        const found = whole || own.toLowerCase().includes(text);
        if (found) this.matches.push([row, i]);
        return found;
      });
    });
    this.timeline.redraw();
    return this.matches.length;
  }

  showNextMatch() {
    if (!this.matches.length) return;
    const [row, i] = this.matches[this.turn++ % this.matches.length];
    const { starts, ends } = this.rows[row].tasks;
    const width = Math.min(this.timeline.max - this.timeline.min, 25 * Math.max(ends[i] - starts[i], 1));
    const middle = (starts[i] + ends[i]) / 2;
    this.scroller.scrollTop = (row - this.inView / 2) * ROW_HEIGHT;
    this.timeline.show(middle - width / 2, middle + width / 2);
  }

  draw({ ctx, scales: { x, y }, chartArea: area }) {
    const scale = area.width / (x.max - x.min);
    const pixel = (time) => Math.max(area.left - 4, Math.min(area.left + (time - x.min) * scale, area.right + 4));
    ctx.font = `11px ${Chart.defaults.font.family}`;
    ctx.textBaseline = "middle";
    ctx.textAlign = "center";
    for (const index of this.rowsInView()) {
      const { tasks, colour, single, moves } = this.rows[index];
      const middle = Math.round(y.getPixelForValue(index));
      ctx.globalAlpha = 1;
      ctx.fillStyle = "#1d243308";
      if (index % 2) ctx.fillRect(area.left, middle - ROW_HEIGHT / 2, area.width, ROW_HEIGHT);
      if (moves && tasks.names.length) {
        ctx.fillStyle = "#b6bdc9";
        ctx.fillRect(pixel(tasks.starts[0]), middle, pixel(tasks.ends.at(-1)) - pixel(tasks.starts[0]), 1);
      }
      let painted = -Infinity;
      for (let i = firstAbove(tasks.ends, x.min - 1); i < tasks.names.length && tasks.starts[i] <= x.max; ++i) {
        const found = this.marks?.[index][i];
        const left = Math.round(pixel(tasks.starts[i]));
        const right = Math.round(pixel(tasks.ends[i]));
        if (right <= painted && !found && tasks.ends[i] > tasks.starts[i]) continue;
        painted = Math.max(right, left + 1);
        ctx.globalAlpha = this.marks && !found ? 0.15 : 1;
        ctx.fillStyle = colour ?? colourOf(Math.max(tasks.jobs[i], 0));
        if (tasks.ends[i] === tasks.starts[i]) {
          ctx.fillStyle = "#475066";
          ctx.fillRect(Math.min(Math.max(left - 1, area.left), area.right - 2), middle - 6, 2, 12);
          continue;
        }
        ctx.fillRect(left, middle - 9, Math.max(right - left - (right - left > 3 ? 1 : 0), found ? 3 : 1), 18);
        if (single || right - left < 18 || ctx.measureText(tasks.names[i]).width > right - left - 4) continue;
        ctx.fillStyle = "#111722";
        ctx.fillText(tasks.names[i], (left + right) / 2, middle + 1);
      }
    }
  }

  describe({ scales: { x, y } }, left, top) {
    const row = this.rows[Math.round(y.getValueForPixel(top))];
    if (!row) return "";
    const { names, starts, ends } = row.tasks;
    const at = (pixel) => firstAbove(ends, x.getValueForPixel(pixel));
    // Inside a task, or else within a few pixels of one.
    const i = starts[at(left)] <= x.getValueForPixel(left) ? at(left) : at(left - 3);
    if (i === names.length || starts[i] > x.getValueForPixel(left + 3)) return "";
    const place = row.name && !row.single ? `\non ${row.name}` : "";
    return `${names[i]}${place}\n${formatNumber(starts[i])} to ${formatNumber(ends[i])}, length ${formatNumber(ends[i] - starts[i])}`;
  }
}
