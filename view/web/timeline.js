// The stretch of time that all charts of a schedule show, and how a user moves it.
"use strict";

class Timeline {
  // What the user has chosen outlasts a new solution.
  constructor() {
    this.charts = new Set();
    this.zoomed = false;
    this.query = "";
    this.labelWidth = 60;
  }

  setExtent(first, last) {
    this.first = first;
    this.last = Math.max(last, first + 1);
    if (!this.zoomed) [this.min, this.max] = [this.first, this.last];
  }

  show(min, max) {
    const width = Math.min(Math.max(max - min, 1), this.last - this.first);
    this.min = Math.min(Math.max(min, this.first), this.last - width);
    this.max = this.min + width;
    this.zoomed = width < this.last - this.first;
    this.redraw();
  }

  zoom(factor, around = (this.min + this.max) / 2) {
    this.show(around - (around - this.min) * factor, around + (this.max - around) * factor);
  }

  redraw() {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      for (const chart of this.charts) {
        if (!chart.canvas) this.charts.delete(chart);
        else {
          Object.assign(chart.options.scales.x, { min: this.min, max: this.max });
          chart.update();
        }
      }
    });
  }

  // A chart with axes only. `draw` paints inside them, and `describe` gives the tooltip at a pixel.
  addChart(parent, height, { y, axisAt = "bottom", draw, describe }) {
    const paint = (chart) => {
      const { ctx, chartArea: area } = chart;
      ctx.save();
      ctx.beginPath();
      ctx.rect(area.left, area.top, area.width, area.height);
      ctx.clip();
      draw(chart);
      ctx.restore();
    };
    const ticks = { precision: 0, includeBounds: false, maxRotation: 0, autoSkipPadding: 40 };
    const chart = newChart(parent, height, {
      type: "scatter",
      data: { datasets: [] },
      options: {
        events: [],
        layout: { autoPadding: false },
        scales: {
          x: { position: axisAt, min: this.min, max: this.max, ticks, afterFit: (axis) => { axis.paddingRight = 24; } },
          y: { ...y, afterFit: (axis) => { axis.width = this.labelWidth; } },
        },
      },
      plugins: [{ id: "paint", afterDraw: paint }],
    });
    this.charts.add(chart);
    this.listen(chart, describe);
    return chart;
  }

  listen(chart, describe) {
    const { canvas } = chart;
    const timeAt = (event) => chart.scales.x.getValueForPixel(event.offsetX);
    let grabbed = null;
    canvas.onpointerdown = (event) => {
      grabbed = timeAt(event);
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointerup = canvas.onpointercancel = () => { grabbed = null; };
    canvas.onpointerleave = (event) => showTip(event, "");
    canvas.onpointermove = (event) => {
      const inside = event.offsetX >= chart.chartArea.left && event.offsetY >= chart.chartArea.top;
      showTip(event, grabbed === null && inside ? describe(chart, event.offsetX, event.offsetY) : "");
      if (grabbed === null) return;
      const shift = grabbed - timeAt(event);
      this.show(chart.scales.x.min + shift, chart.scales.x.max + shift);
    };
    canvas.ondblclick = (event) => this.zoom(0.4, timeAt(event));
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoom(Math.exp(Math.max(-1, Math.min(1, event.deltaY / 250))), timeAt(event));
    }, { passive: false });
  }
}
