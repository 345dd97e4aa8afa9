// Fits any Vega-Lite chart to a width without shrinking its text: panels restack, plots narrow, and words wrap.
// Sizes are in pixels.

const FONT = getComputedStyle(document.body).fontFamily;
const TEXT = 12, LINE = 14, GAP = 20;
const AXIS = 58; // What a numbered axis takes beside its plot.
const LEGENDS = ["color", "fill", "stroke", "shape", "size", "opacity", "strokeDash", "strokeWidth"];
const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, weight = "normal") {
  ruler.font = `${weight} ${TEXT}px ${FONT}`;
  return ruler.measureText(text).width;
}

const widest = (texts) => texts.reduce((most, text) => Math.max(most, textWidth(text)), 0);

// The lines of a text. A word is broken only if it is wider than a line.
function wrapped(text, room, weight) {
  const lines = [], fits = (line) => textWidth(line, weight) <= room;
  for (let word of [text ?? ""].flat().join(" ").split(" ")) {
    if (lines.length && fits(`${lines.at(-1)} ${word}`)) {
      lines.push(`${lines.pop()} ${word}`);
      continue;
    }
    while (word.length > 1 && !fits(word)) {
      let end = 1;
      while (fits(word.slice(0, end + 1))) end++;
      lines.push(word.slice(0, end));
      word = word.slice(end);
    }
    lines.push(word);
  }
  return lines;
}

const wrapping = (guide, room) => `wrapped(${guide?.labelExpr ?? "datum.label"}, ${room})`;
const sideRoom = (room) => Math.floor(Math.min(0.42 * room, 280));
const partsOf = (spec) => spec.layer ?? spec.concat ?? spec.hconcat ?? spec.vconcat ?? (spec.spec ? [spec.spec] : []);
const within = (spec) => [spec, ...partsOf(spec).flatMap(within)];
const marksOf = (spec) => within(spec).flatMap((part) => (part.mark ? [part.mark] : []));
const sizeOf = (spec, side) => within(spec).map((part) => part[side]).find(Number.isFinite);
const encodings = (spec, channel) => within(spec).flatMap((part) => part.encoding?.[channel] ?? []);

class Fitting {
  // `spare` is how much wider than its room an earlier try came out.
  constructor(chart, room, spare = 0) {
    const { datasets, title, ...rest } = chart; // The page shows the title.
    this.spec = structuredClone(rest);
    this.rows = new Map();
    this.legends = new Set(); // Those that are fitted already, to a panel of their own.
    this.margin = this.stacked = 0;
    this.findRows(this.spec, datasets);
    this.fit(this.spec, room, spare);
    // Below a long stack of panels, a legend would be off the screen.
    const orient = this.stacked > 2 ? "top" : "bottom", { config } = this.spec;
    for (const channel of LEGENDS) this.fitLegend(this.spec, channel, room - this.margin - spare, orient);
    config.legend.layout.top = config.legend.layout.bottom;
    config.font = FONT;
    Object.assign(this.spec, { datasets, background: null, padding: 2, autosize: { type: "pad", resize: true } });
  }

  findRows(spec, datasets, inherited = []) {
    const rows = spec.data ? (datasets?.[spec.data.name] ?? spec.data.values ?? []) : inherited;
    for (const encoding of [spec.facet, spec.facet?.row, spec.facet?.column, ...Object.values(spec.encoding ?? {})]) {
      if (encoding) this.rows.set(encoding, rows);
    }
    for (const part of partsOf(spec)) this.findRows(part, datasets, rows);
  }

  // The names along some encodings. Those of numbers have none.
  names(found) {
    const named = found.filter(({ type }) => type === "nominal" || type === "ordinal").flatMap((each) => {
      if (Array.isArray(each.scale?.domain)) return each.scale.domain;
      const there = new Set(this.rows.get(each).map((row) => row[each.field]));
      return [...(Array.isArray(each.sort) ? each.sort.filter((name) => there.has(name)) : []), ...there];
    });
    return [...new Set(named)].filter((name) => name != null).map(String);
  }

  labels(panel, channel) {
    const found = encodings(panel, channel);
    return found.some(({ axis }) => axis === null || axis?.labels === false) ? [] : this.names(found);
  }

  // How many of `count` panels like this one fit side by side. Rows come out as even as they can.
  columns(panel, count, room) {
    const beside = Math.max(AXIS - GAP, Math.min(widest(this.labels(panel, "y")), 110));
    const least = 0.75 * Math.min(sizeOf(panel, "width") ?? 300, 260) + beside + GAP;
    const most = Math.max(1, Math.min(count, Math.floor((room + GAP) / least)));
    return Math.ceil(count / Math.ceil(count / most));
  }

  fit(spec, room, spare) {
    const { row, column, facet, ...encoding } = spec.encoding ?? {};
    if (row || column || facet) {
      const { mark, width, height } = spec;
      for (const key of ["mark", "width", "height", "encoding"]) delete spec[key];
      Object.assign(spec, { facet: facet ?? { row, column }, spec: { mark, width, height, encoding } });
      spec.columns = facet?.columns;
    }
    if (spec.title) {
      spec.title = spec.title.text ? spec.title : { text: spec.title };
      spec.title.text = wrapped(spec.title.text, room - GAP, "bold");
    }
    if (spec.facet) this.fitFacets(spec, room, spare);
    else if (spec.mark || spec.layer) this.fitPanel(spec, room, spare);
    else this.fitPanels(spec, room, spare);
  }

  fitPanels(spec, room, spare) {
    const panels = partsOf(spec), asked = spec.vconcat ? 1 : Math.min(spec.columns ?? Infinity, panels.length);
    const columns = Math.min(...panels.map((panel) => this.columns(panel, asked, room)));
    const each = (room - GAP * (columns - 1)) / columns;
    delete spec.hconcat, delete spec.vconcat;
    Object.assign(spec, { concat: panels, columns, spacing: GAP });
    if (columns === 1) this.stacked += panels.filter((panel) => panel.mark || panel.layer).length;
    // Plots line up down a column, so each is indented by the longest names in it.
    const margins = panels.map((panel) => this.marginOf(panel, each));
    for (const [place, panel] of panels.entries()) {
      const indent = Math.max(...margins.filter((_, other) => (other - place) % columns === 0)) - margins[place];
      this.fit(panel, each - indent, spare / columns);
      for (const channel of LEGENDS) {
        const own = [spec.resolve?.scale?.[channel], spec.resolve?.legend?.[channel]].includes("independent");
        if (own) this.fitLegend(panel, channel, each - this.margin);
      }
    }
  }

  // Every kind of facet becomes a wrapped one, with each panel's name above it.
  fitFacets(spec, room, spare) {
    const { row, column } = spec.facet;
    let facet = row ?? column ?? spec.facet;
    const across = row && !column ? 1 : this.names([column ?? facet]).length || 3;
    const columns = this.columns(spec.spec, Math.min(across, spec.columns ?? Infinity), room);
    if (row && column) {
      const [down, along] = [row, column].map(({ field }) => `datum[${JSON.stringify(field)}]`);
      spec.transform = [...(spec.transform ?? []), { calculate: `${down} + ': ' + ${along}`, as: "panel" }];
      const sort = this.names([row]).flatMap((first) => this.names([column]).map((last) => `${first}: ${last}`));
      facet = { field: "panel", type: "nominal", title: null, sort };
    }
    const each = (room - GAP * (columns - 1)) / columns;
    this.stacked += Math.ceil(this.names([facet].filter((each) => this.rows.has(each))).length / columns);
    this.fit(spec.spec, each, spare / columns);
    facet.header = { ...facet.header, labelExpr: wrapping(facet.header, sizeOf(spec.spec, "width")) };
    Object.assign(spec, { facet, columns, spacing: GAP });
  }

  fitPanel(panel, room, spare) {
    const drawn = sizeOf(panel, "width") ?? 300;
    let height = sizeOf(panel, "height");
    if (this.turns(panel, room)) this.turn(panel), (height = 0);
    const [margin, tall] = [this.marginOf(panel, room), this.fitRows(panel, room)];
    const width = Math.max(60, Math.floor(Math.min(Math.max(1.25 * drawn, 560), room - margin - spare)));
    if (height !== undefined || tall) height = Math.max(height ?? 0, tall);
    this.fitColumns(panel, width);
    this.margin = Math.max(this.margin, margin);
    const asked = encodings(panel, "x").map(({ axis }) => axis?.tickCount).filter(Number.isFinite);
    const tickCount = Math.min(...asked, Math.ceil(width / 75));
    for (const part of within(panel)) {
      delete part.width, delete part.height;
      const { mark, encoding: { x, y, text } = {} } = part;
      if (["tick", "bar"].includes(mark?.type) && mark.size && this.names([x ?? {}]).length) mark.size *= width / drawn;
      for (const [axis, length] of [[x, width + GAP], [y, Math.max((height ?? 300) + GAP, 90)]]) {
        if (axis?.title) axis.title = wrapped(axis.title, length);
      }
      if (x?.type === "quantitative" && x.axis !== null && !x.axis?.values && x.scale?.type !== "log") {
        x.axis = { ...x.axis, tickCount };
      }
      if (text?.field && !x && !y) {
        const sentence = `wrapped(datum[${JSON.stringify(text.field)}], ${(width * TEXT) / (mark.fontSize ?? TEXT)})`;
        part.transform = [...(part.transform ?? []), { calculate: sentence, as: text.field }];
      }
    }
    Object.assign(panel, { width, height });
  }

  // Whether the names along the bottom would collide, even on three lines.
  crowded(panel, width) {
    const names = this.labels(panel, "x"), step = width / names.length - 6;
    return names.some((name) => widest(name.split(" ")) > step || wrapped(name, step).length > 3);
  }

  // Upright bars whose names would collide are laid on their sides.
  turns(panel, room) {
    const bars = marksOf(panel).every((mark) => ["bar", "tick", "rule", "point", "circle"].includes(mark.type ?? mark));
    const named = encodings(panel, "x").some(({ type }) => type === "nominal") && this.labels(panel, "x").length <= 60;
    const width = Math.min(Math.max(1.25 * sizeOf(panel, "width") || 0, 560), room - AXIS);
    return bars && named && !this.labels(panel, "y").length && this.crowded(panel, width);
  }

  turn(panel) {
    for (const part of within(panel)) {
      const { x, y, x2, y2, xOffset, yOffset, ...others } = part.encoding ?? {};
      const turned = Object.entries({ x: y, y: x, x2: y2, y2: x2, xOffset: yOffset, yOffset: xOffset });
      part.encoding = { ...others, ...Object.fromEntries(turned.filter(([, each]) => each)) };
      if (x?.axis) delete x.axis.labelAngle;
      if (["tick", "bar"].includes(part.mark?.type)) delete part.mark.size;
    }
  }

  // The room that is taken to the left of a plot.
  marginOf(spec, room) {
    if (!spec.mark && !spec.layer) return Math.max(...partsOf(spec).map((part) => this.marginOf(part, room)));
    const side = this.turns(spec, room) ? "x" : "y";
    const found = encodings(spec, side).filter(({ field }) => field), names = this.labels(spec, side);
    if (!names.length) return found.length && found.every(({ axis }) => axis !== null) ? AXIS : 8;
    const lines = names.flatMap((name) => wrapped(name, sideRoom(room)));
    return widest(lines) + (found.some(({ title }) => title !== null) ? 38 : 18);
  }

  // Wraps the names down the side, and gives the height that keeps them apart.
  fitRows(panel, room) {
    const names = this.labels(panel, "y"), found = encodings(panel, "y").filter(({ field }) => field);
    if (!names.length || found.some(({ axis }) => axis?.labelOverlap)) return 0;
    const most = sideRoom(room), lines = names.map((name) => wrapped(name, most));
    for (const each of found) {
      const labelExpr = wrapping(each.axis, most), lift = wrapping(null, most);
      const labelOffset = { expr: `(1 - length(${lift})) * ${LINE / 2}` };
      each.axis = { ...each.axis, labelExpr, labelOffset, labelLineHeight: LINE, labelLimit: 0 };
    }
    const bars = this.names(encodings(panel, "yOffset")).length;
    const step = Math.max(Math.max(...lines.map((each) => each.length)) * LINE + 6, 9 * bars + 10);
    return step * names.length;
  }

  // Names along the bottom wrap if they can. Otherwise a sequence is thinned, and other names stand on end.
  fitColumns(panel, width) {
    const names = this.labels(panel, "x"), crowded = this.crowded(panel, width);
    for (const each of names.length ? encodings(panel, "x").filter(({ field }) => field) : []) {
      const sequence = widest(names) < 60 && (each.type === "ordinal" || each.axis?.labelOverlap);
      const placed = crowded
        ? { labelAngle: sequence ? 0 : -90, labelOverlap: true, labelSeparation: sequence ? 6 : 0 }
        : { labelAngle: 0, labelExpr: wrapping(each.axis, width / names.length - 6), labelLineHeight: LINE };
      each.axis = { ...each.axis, ...placed, labelLimit: 0 };
    }
  }

  fitLegend(spec, channel, room, orient = "bottom") {
    const found = encodings(spec, channel).filter((each) => each.field && each.legend !== null && !this.legends.has(each));
    const [names, symbol] = [this.names(found), 34];
    const inOneRow = names.reduce((sum, name) => sum + textWidth(name) + symbol, 0) <= room;
    const columns = inOneRow ? names.length : Math.max(1, Math.floor(room / (widest(names) + symbol)));
    for (const each of names.length ? found : []) {
      this.legends.add(each);
      const labelExpr = wrapping(each.legend, Math.max(80, room - symbol));
      each.legend = { ...each.legend, orient, columns, labelExpr, labelLimit: 0, symbolLimit: 0 };
    }
  }
}
