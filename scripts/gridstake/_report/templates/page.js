// Draws the charts, stacks the tables that are too wide, and works the what-if panels.

const every = (selector, parent = document) => [...parent.querySelectorAll(selector)];
const dataOf = (element) => JSON.parse(element.querySelector("script").textContent);
const added = (parent, tag, properties) => Object.assign(parent.appendChild(document.createElement(tag)), properties);

function formatTooltip(fields, escaped) {
  const words = { true: "yes", false: "no" };
  const rows = Object.entries(typeof fields === "object" ? fields : { "": fields })
    .filter(([, value]) => !["null", "undefined", "NaN", ""].includes(String(value)))
    .map(([name, value]) => [name, Object.hasOwn(words, value) ? words[value] : String(value)])
    .map(([name, value]) => `<tr><td class="key">${escaped(name)}</td><td class="value">${escaped(value)}</td></tr>`);
  return `<table>${rows.join("")}</table>`;
}

// A label that would cover another moves up or down a line. If it cannot, or is on a bar, its tooltip must serve.
function separateLabels(chart) {
  const placed = every(".mark-text:not(.role-mark) text:not([opacity='0'])", chart).map((text) => text.getBoundingClientRect());
  const shifts = chart.querySelector(".mark-rect.role-mark") ? [0] : [0, -LINE, LINE, -2 * LINE, 2 * LINE];
  for (const label of every(".mark-text.role-mark text", chart)) {
    const { left, right, top, bottom } = label.getBoundingClientRect();
    const clear = (shift) => (box) =>
      box.right <= left || right <= box.left || box.bottom <= top + shift + 2 || bottom + shift - 2 <= box.top;
    const inside = (shift) => !shift || top + shift >= chart.getBoundingClientRect().top;
    const shift = shifts.find((each) => inside(each) && placed.every(clear(each)));
    if (shift === undefined) label.setAttribute("opacity", 0);
    else placed.push({ left, right, top: top + shift, bottom: bottom + shift });
    if (shift) label.setAttribute("dy", shift);
  }
}

async function draw(figure) {
  const [chart, spec] = [figure.querySelector(".chart"), dataOf(figure)];
  const room = chart.clientWidth;
  if (Number(figure.dataset.drawn) === room) return;
  const beside = figure.parentElement.matches(".evidence") && room < figure.parentElement.clientWidth;
  if (beside && spec.height < 290) spec.height = Math.min(290, 2 * spec.height); // It fills the first screen.
  const options = { actions: false, renderer: "svg", tooltip: { formatTooltip }, expressionFunctions: { wrapped } };
  for (let tries = 0, spare = 0; tries < 3; tries++) {
    figure.embedded?.finalize();
    figure.embedded = await vegaEmbed(chart, new Fitting(spec, room, spare).spec, options);
    const over = chart.querySelector("svg").getAttribute("width") - room;
    if (over <= 0.02 * room) break;
    spare += over;
  }
  separateLabels(chart);
  const controls = chart.querySelector(".vega-bindings");
  if (controls?.children.length) {
    const { view } = figure.embedded, bound = spec.params.filter(({ bind }) => bind);
    const starts = bound.map(({ name }) => view.signal(name));
    const onclick = () => bound.reduce((_, { name }, place) => view.signal(name, starts[place]), view).runAsync();
    added(controls, "button", { type: "button", textContent: "Reset", onclick });
  }
  figure.dataset.drawn = room;
}

// A table that is wider than the page becomes a card for each row, so that no column is out of sight.
function stack(table) {
  table.classList.remove("stacked");
  if (table.offsetWidth <= table.parentElement.clientWidth + 1) return;
  const headings = every("th", table).map((heading) => heading.textContent);
  for (const cell of every("td:not([colspan])", table)) cell.dataset.heading = headings[cell.cellIndex];
  table.classList.add("stacked");
}

// Shows the outcome that a panel's sliders point to. All its bars share one scale, so that they are seen to move.
function work(panel) {
  const [{ sliders, outcomes }, inputs] = [dataOf(panel), every("input", panel)];
  const ends = outcomes.flatMap(([, , bands]) => bands.flat());
  const [least, most] = [Math.min(0, ...ends), Math.max(1, ...ends)];
  const place = (value) => (100 * (value - least)) / (most - least);
  const part = (bar, className, from, to = from) => {
    const { style } = added(bar, "div", { className });
    Object.assign(style, { left: `${place(from)}%`, width: `${place(to) - place(from)}%` });
  };
  const show = () => {
    let setting = 0;
    inputs.forEach((input, number) => {
      const [, stops] = sliders[number];
      input.nextElementSibling.value = input.ariaValueText = stops[input.value];
      setting = setting * stops.length + input.valueAsNumber;
    });
    const [[sentence, rows, bands], body] = [outcomes[setting], panel.querySelector("tbody")];
    panel.querySelector("button").disabled = inputs.every((input) => input.value === input.defaultValue);
    panel.querySelector(".verdict").innerHTML = sentence; // page.py has escaped the outcomes.
    panel.querySelector("table").hidden = !rows.length;
    body.replaceChildren();
    rows.forEach(([name, cells], number) => {
      const [row, [low, middle, high] = []] = [body.insertRow(), bands[number]];
      for (const innerHTML of [name, ...cells]) added(row, "td", { innerHTML });
      if (middle === undefined) return;
      const bar = added(added(body.insertRow(), "td", { colSpan: cells.length + 1 }), "div", { className: "bar" });
      part(bar, "range", low, high);
      part(bar, "middle", middle);
      part(bar, "zero", 0);
    });
    stack(panel.querySelector("table"));
  };
  panel.addEventListener("input", show);
  panel.querySelector("button").addEventListener("click", () => (panel.reset(), show()));
  show();
}

// The charts are drawn from the top down, with a pause after each in which the browser can paint.
async function layOut() {
  every("details[open] table, .panel table").forEach(stack);
  for (const figure of every("figure")) {
    await draw(figure).catch((error) => {
      figure.querySelector(".chart").textContent = "This browser could not draw the chart.";
      figure.dataset.drawn = "failed";
      console.error(figure.id, error);
    });
    await new Promise((resume) => setTimeout(resume));
  }
}

every(".panel").forEach(work);
for (const part of every("details.table")) {
  const table = part.querySelector("table");
  if (part.open) stack(table);
  if (table.matches(".stacked") && table.rows.length > 6) part.open = false; // Cards are long.
  part.addEventListener("toggle", () => part.open && stack(table));
}
let laidOut = layOut(), pause;
addEventListener("resize", () => {
  clearTimeout(pause);
  pause = setTimeout(() => (laidOut = laidOut.then(layOut)), 150);
});
