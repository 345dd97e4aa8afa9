// Draws each chart from the specification beside it, and marks the figure when it is done.
for (const figure of document.querySelectorAll("figure")) {
  const spec = JSON.parse(figure.querySelector("script").textContent);
  vegaEmbed(figure.querySelector(".chart"), spec, { actions: false, renderer: "svg" }).then(
    () => (figure.dataset.drawn = "yes"),
    console.error,
  );
}

// Shows the outcome that a panel's sliders point to. All its bars share one scale, so that they are seen to move.
for (const panel of document.querySelectorAll(".panel")) {
  const { sliders, outcomes } = JSON.parse(panel.querySelector("script").textContent);
  const ends = outcomes.flatMap(([, , bands]) => bands.flat());
  const [least, most] = [Math.min(0, ...ends), Math.max(1, ...ends)];
  const place = (value) => (100 * (value - least)) / (most - least);
  const part = (parent, className, from, to = from) => {
    const drawn = Object.assign(parent.appendChild(document.createElement("div")), { className });
    Object.assign(drawn.style, { left: `${place(from)}%`, width: `${place(to) - place(from)}%` });
  };
  const show = () => {
    let setting = 0;
    panel.querySelectorAll("input").forEach((input, number) => {
      const [, stops] = sliders[number];
      input.nextElementSibling.value = input.ariaValueText = stops[input.value];
      setting = setting * stops.length + input.valueAsNumber;
    });
    const [sentence, rows, bands] = outcomes[setting];
    const body = panel.querySelector("tbody");
    panel.querySelector(".verdict").textContent = sentence;
    body.replaceChildren();
    rows.forEach(([name, cells], number) => {
      const [row, [low, middle, high]] = [body.insertRow(), bands[number]];
      for (const text of [name, ...cells]) row.insertCell().textContent = text;
      const cell = Object.assign(body.insertRow().insertCell(), { colSpan: cells.length + 1 });
      const bar = Object.assign(cell.appendChild(document.createElement("div")), { className: "bar" });
      part(bar, "range", low, high);
      part(bar, "middle", middle);
      part(bar, "zero", 0);
    });
  };
  panel.addEventListener("input", show);
  show();
}

// Open collapsed tables before printing.
addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
