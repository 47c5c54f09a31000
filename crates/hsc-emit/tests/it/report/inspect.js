// Measures a report once it has loaded, and replaces it with a list of its faults.

const faults = [];
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
// The box of a line of text is a little higher than its letters.
const SLACK = 1.5;
const meets = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > SLACK &&
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > SLACK;
const holds = (outer, inner) =>
  inner.left >= outer.left - SLACK && inner.right <= outer.right + SLACK &&
  inner.top >= outer.top - SLACK && inner.bottom <= outer.bottom + SLACK;
const measured = (element) => ({ name: element.textContent, ...element.getBoundingClientRect().toJSON() });

function inspectPicture(svg) {
  const fault = (text) => faults.push(`${svg.getAttribute("aria-label")}: ${text}`);
  const frame = measured(svg);
  if (frame.width < svg.width.baseVal.value - 1) fault("it is shrunk");
  const labels = all("text", svg).map(measured);
  const boxes = all("rect:not(.outline)", svg).map(measured);
  labels.forEach((label, at) => {
    if (!holds(frame, label)) fault(`${label.name} is cut off`);
    if (boxes.some((box) => meets(box, label) && !holds(box, label))) fault(`${label.name} is on a border`);
    const other = labels.find((other, before) => before < at && meets(other, label));
    if (other) fault(`${label.name} overlaps ${other.name}`);
  });
  boxes.forEach((box, at) => {
    if (boxes.slice(0, at).some((other) => meets(other, box) && !holds(other, box))) fault("boxes overlap");
  });
  for (const line of all("path.line", svg)) {
    const bounds = measured(line);
    const near = labels.filter((it) => it.bottom > bounds.top && it.top < bounds.bottom);
    for (let along = line.getTotalLength(); near.length > 0 && along > 0; along -= 8) {
      const point = line.getPointAtLength(along);
      const [x, y] = [frame.left + point.x, frame.top + point.y];
      const hit = near.find((it) => x > it.left && x < it.right && y > it.top && y < it.bottom);
      if (hit) fault(`${hit.name} is crossed by a line`);
    }
  }
}

function inspectNavigation() {
  const target = (link) => document.getElementById(link.getAttribute("href").slice(1));
  for (const link of all("a").filter((it) => !target(it))) {
    faults.push(`${link.getAttribute("href")} leads nowhere`);
  }
  for (const link of [all("svg a").at(0), all("svg a").at(-1)].filter(Boolean)) {
    link.dispatchEvent(new Event("click", { bubbles: true }));
    if (!target(link).checkVisibility()) faults.push(`${link.getAttribute("href")} stays hidden`);
  }
  for (const search of all("input")) {
    const cards = all("article", search.parentElement);
    const shownFor = (text) => {
      search.value = text;
      search.dispatchEvent(new Event("input"));
      return cards.filter((card) => card.checkVisibility());
    };
    const found = shownFor(cards.at(-1).querySelector("h3").textContent);
    if (!found.includes(cards.at(-1)) || found.length > 12) faults.push("the search fails");
    shownFor("");
  }
}

addEventListener("load", () => {
  inspectNavigation();
  all("details").forEach((details) => (details.open = true));
  all("svg").forEach(inspectPicture);
  const root = document.documentElement;
  if (root.scrollWidth > root.clientWidth) faults.push("the page is wider than the window");
  faults.push(...performance.getEntriesByType("resource").map((it) => `it loads ${it.name}`));
  const foreign = all("main :is(img, script, iframe, object, [src], [onerror])");
  faults.push(...foreign.map((it) => `a name became the element ${it.tagName}`));

  const list = Object.assign(document.createElement("pre"), { id: "faults" });
  list.textContent = [...new Set(faults)].slice(0, 30).join("\n");
  document.body.replaceChildren(list);
});
