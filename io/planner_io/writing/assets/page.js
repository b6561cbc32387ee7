"use strict";

// The page is whole without this script, which adds sorting and the sliders, and folds the appendix on a phone.

function sortBy(heading) {
  const table = heading.closest("table");
  const rising = heading.getAttribute("aria-sort") !== "ascending";
  const key = (row) => {
    const cell = row.cells[heading.cellIndex];
    return "value" in cell.dataset ? parseFloat(cell.dataset.value) : cell.textContent;
  };
  const order = (a, b) => {
    if (typeof a === "string") return (rising ? 1 : -1) * a.localeCompare(b, undefined, { numeric: true });
    return Number.isNaN(a) - Number.isNaN(b) || (rising ? a - b : b - a) || 0;  // blanks stay last
  };
  const rows = [...table.querySelectorAll("tbody tr:not(.total)")];
  table.tBodies[0].prepend(...rows.sort((a, b) => order(key(a), key(b))));
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", rising ? "ascending" : "descending");
}

for (const heading of document.querySelectorAll("th")) {
  if (heading.closest("table").tBodies[0].rows.length < 2) continue;
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  button.addEventListener("click", () => sortBy(heading));
  heading.append(button);
}

for (const box of document.querySelectorAll(".slider")) {
  const input = box.querySelector("input");
  const steps = [...box.querySelector("tbody").rows].map((row) => [...row.cells].map((cell) => cell.textContent));
  const show = () => {
    const step = steps[input.value];
    box.querySelectorAll("dd").forEach((entry, n) => { entry.textContent = step[n]; });
    input.setAttribute("aria-valuetext", step[0]);
  };
  input.addEventListener("input", show);
  show();
  box.querySelector(".control").hidden = false;
  box.querySelector("details").open = false;
}

const appendix = document.getElementById("appendix");
const unfold = () => { appendix.open = true; };
appendix.open = !matchMedia("screen and (max-width: 540px)").matches;
document.querySelector("nav .further").addEventListener("click", unfold);
addEventListener("beforeprint", unfold);
