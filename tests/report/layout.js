// What a reader could not read on the page as it stands: a list of complaints.
async () => {
  const all = (selector, parent = document) => [...parent.querySelectorAll(selector)];
  const folded = all("details:not([open])");
  const unfold = (part) => new Promise((done) => (part.addEventListener("toggle", done), (part.open = true)));
  await Promise.all(folded.map(unfold));
  const found = [], width = document.documentElement.clientWidth;
  if (document.documentElement.scrollWidth > width) found.push("the page scrolls sideways");
  for (const element of all("table, svg, td, dd, p, li, h1, h4, label, .sum")) {
    const { left, right } = element.getBoundingClientRect(), where = element.closest("[id]")?.id;
    if (left < -1 || right > width + 1) found.push(`${where}: a ${element.tagName} is off the page`);
  }
  for (const sum of all(".sum")) {
    const [rects, cell] = [[...sum.getClientRects()], sum.closest("td, dd")?.getBoundingClientRect()];
    if (rects.some(({ top }) => Math.abs(top - rects[0].top) > 3)) found.push(`${sum.textContent} is on two lines`);
    if (cell && rects[0]?.right > cell.right + 8) found.push(`${sum.textContent} is out of its cell`);
  }
  for (const figure of all("figure")) {
    const svg = figure.querySelector("svg"), frame = svg.getBoundingClientRect();
    const complain = (what) => found.push(`${figure.id}: ${what}`);
    if (frame.width < 0.9 * svg.getAttribute("width")) complain(`it is shrunk from ${svg.getAttribute("width")} px`);
    const texts = all("text", svg).filter((text) => text.textContent.trim() && text.getAttribute("opacity") !== "0");
    const boxes = texts.map((text) => text.getBoundingClientRect());
    boxes.forEach((box, place) => {
      const words = texts[place].textContent;
      if (words.endsWith("…")) complain(`'${words}' is cut short`);
      if (/^(NaN|undefined|null)$/.test(words)) complain(`a label reads '${words}'`);
      const beyond = Math.max(frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom);
      if (beyond > 3) complain(`'${words}' is cut off`);
      boxes.slice(0, place).forEach((other, earlier) => {
        const across = Math.min(box.right, other.right) - Math.max(box.left, other.left);
        const down = Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top);
        if (across > 3 && down > 4) complain(`'${words}' collides with '${texts[earlier].textContent}'`);
      });
    });
  }
  for (const part of folded) part.open = false;
  return [...new Set(found)];
}
