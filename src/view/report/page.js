"use strict";
const PAGE = 100;
const COST = 3;
const TEXT_COLUMNS = [0, 1, 9];
const byId = (id) => document.getElementById(id);
const rows = JSON.parse(byId("rows").textContent);
const headings = [...byId("problems").tHead.rows[0].cells];
const collator = new Intl.Collator("en", { numeric: true });
let matching = rows;
let start = 0;

function show() {
  const page = matching.slice(start, start + PAGE).map((row) => {
    const line = document.createElement("tr");
    row.forEach((value) => (line.insertCell().textContent = value));
    return line;
  });
  byId("problems").tBodies[0].replaceChildren(...page);
  const count = matching.length.toLocaleString("en");
  byId("shown").textContent = page.length ? `${start + 1}–${start + page.length} of ${count}` : "nothing matches";
  byId("previous").disabled = start === 0;
  byId("next").disabled = start + PAGE >= matching.length;
}

function search() {
  const wanted = byId("search").value.trim().toLowerCase();
  matching = rows.filter((row) => TEXT_COLUMNS.some((column) => row[column].toLowerCase().includes(wanted)));
  start = 0;
  show();
}

// Empty cells go last in both directions.
function sort(column, direction) {
  const sign = direction === "ascending" ? 1 : -1;
  const compare = TEXT_COLUMNS.includes(column) ? collator.compare : (a, b) => a - b;
  rows.sort((a, b) => (a[column] === "") - (b[column] === "") || sign * compare(a[column], b[column]));
  headings.forEach((heading, index) => heading.setAttribute("aria-sort", index === column ? direction : "none"));
  search();
}

headings.forEach((heading, column) =>
  heading.addEventListener("click", () => {
    const first = TEXT_COLUMNS.includes(column) ? "ascending" : "descending";
    const other = first === "ascending" ? "descending" : "ascending";
    sort(column, heading.getAttribute("aria-sort") === first ? other : first);
  }),
);
byId("search").addEventListener("input", search);
for (const [id, step] of [["previous", -PAGE], ["next", PAGE]]) {
  byId(id).addEventListener("click", () => {
    start += step;
    show();
  });
}
for (const picture of document.querySelectorAll(".picture")) {
  const draw = () => picture.open && picture.querySelector("div").append(picture.querySelector("template").content);
  picture.addEventListener("toggle", draw);
  draw();
}
sort(COST, "descending");
