// Small parts of a page. Text is only ever added as text nodes, so no name can become markup.
"use strict";

Chart.defaults.animation = false;
Chart.defaults.maintainAspectRatio = false;
Chart.defaults.color = "#667085";
Chart.defaults.borderColor = "#edf0f4";
Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
Chart.defaults.plugins.legend.display = false;

// `kind` is a tag, and perhaps classes after dots.
function make(kind, ...children) {
  const [tag, ...classes] = kind.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const child of children) if (child !== null) element.append(child);
  return element;
}

function button(text, label, action) {
  return Object.assign(make("button", text), { onclick: action, title: label });
}

function searchBox(placeholder, onChange) {
  const box = Object.assign(make("input"), { type: "search", placeholder });
  box.setAttribute("aria-label", placeholder);
  box.oninput = () => onChange(box.value.trim().toLowerCase());
  return box;
}

function section(title, ...controls) {
  return make("section", make("div.bar", make("h2", title), ...controls));
}

// Columns whose titles start with "#" hold numbers.
function table(titles, rows) {
  const cell = (tag, column, content) => make(titles[column][0] === "#" ? `${tag}.number` : tag, content);
  const head = make("tr", ...titles.map((title, column) => cell("th", column, title.replace(/^#/, ""))));
  const body = make("tbody");
  for (const row of rows) body.append(make("tr", ...row.map((content, column) => cell("td", column, content))));
  return make("table", make("thead", head), body);
}

const numberFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 4 });
function formatNumber(value) {
  return Math.abs(value) < 1e300 ? numberFormat.format(value) : "unbounded";
}

// Far apart for numbers that are close.
function colourOf(number, lightness = 72) {
  return `hsl(${(212 + number * 137.508) % 360}, ${52 + (number % 3) * 9}%, ${lightness - (number % 2) * 7}%)`;
}

const tip = Object.assign(document.body.appendChild(make("div")), { id: "tip", hidden: true });
function showTip(event, text) {
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 4)}px`;
}

function newChart(parent, height, configuration) {
  const canvas = make("canvas");
  const frame = parent.appendChild(make("div.plot", canvas));
  frame.style.height = `${height}px`;
  return new Chart(canvas, configuration);
}

// Removes the content of an element, and ends the charts in it.
function clear(element) {
  for (const canvas of element.querySelectorAll("canvas")) Chart.getChart(canvas)?.destroy();
  element.replaceChildren();
}

// The first position in a rising list whose value is above `value`.
function firstAbove(list, value) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}
