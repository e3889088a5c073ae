"use strict";
// The report is complete without this script, which adds sorting, filtering and a place marker.

const collator = new Intl.Collator("en", { numeric: true });

function sortKey(cell) {
  if ("value" in cell.dataset) return Number(cell.dataset.value);
  return cell.matches(".undefined, .suppressed") ? null : cell.textContent.trim() || null;
}

// Cells without a value go last in either direction.
function compare(a, b, direction) {
  if (a === null || b === null) return (a === null) - (b === null);
  if (typeof a !== typeof b) return typeof a === "number" ? -1 : 1;
  return direction * (typeof a === "number" ? a - b : collator.compare(a, b));
}

function addSorting(table, rows) {
  const headers = [...table.tHead.querySelectorAll("th")];
  for (const header of headers) {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...header.childNodes);
    header.append(button);
    button.addEventListener("click", () => {
      const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      for (const other of headers) other.removeAttribute("aria-sort");
      header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      const key = (row) => sortKey(row.cells[header.cellIndex]);
      table.tBodies[0].append(...[...rows].sort((a, b) => compare(key(a), key(b), direction)));
    });
  }
}

function addFilter(table, rows) {
  const [bar, label, input, status] = ["div", "label", "input", "span"].map((tag) =>
    document.createElement(tag),
  );
  const plain = (text) => text.toLowerCase().replaceAll("−", "-");
  const texts = rows.map((row) => plain([...row.cells].map((cell) => cell.textContent).join(" ")));
  bar.className = "filter";
  input.type = "search";
  status.setAttribute("role", "status");
  label.append("Filter rows", input);
  bar.append(label, status);
  table.parentElement.before(bar);
  const update = () => {
    const words = plain(input.value).split(/\s+/);
    rows.forEach((row, i) => (row.hidden = !words.every((word) => texts[i].includes(word))));
    status.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  };
  input.addEventListener("input", update);
  update();
}

for (const table of document.querySelectorAll("table[data-interactive]")) {
  const rows = [...table.tBodies[0].rows];
  if (rows.length > 1) addSorting(table, rows);
  if (rows.length > 8) addFilter(table, rows);
}

const contents = document.querySelector("nav details");
if (contents) {
  contents.open = !matchMedia("(max-width: 62rem)").matches;
  const links = [...contents.querySelectorAll("a")];
  const sections = [...document.querySelectorAll("main > section")];
  const mark = () => {
    const passed = sections.filter((s) => s.getBoundingClientRect().top < innerHeight / 3);
    links.forEach((link) => link.removeAttribute("aria-current"));
    links[Math.max(passed.length - 1, 0)].setAttribute("aria-current", "location");
  };
  addEventListener("scroll", mark, { passive: true });
  mark();
}
