"use strict";

// Every way to choose a layout is a link to it, so the page also works without this script.
function show(id) {
  const layout = document.getElementById(id);
  if (!layout || !layout.classList.contains("layout")) return null;
  for (const old of document.querySelectorAll(".shown, .chosen")) {
    old.classList.remove("shown", "chosen");
  }
  layout.classList.add("shown");
  for (const link of document.querySelectorAll(`#front a[href="#${id}"]`)) {
    (link.closest("tr") || link).classList.add("chosen");
  }
  return layout;
}

function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of table.tHead.rows[0].cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, text: cell.textContent, value: parseFloat(cell.dataset.value) };
  });
  // What has no value comes last, whichever the order.
  keyed.sort(
    (a, b) =>
      isNaN(a.value) - isNaN(b.value) ||
      sign * (isNaN(a.value) ? a.text.localeCompare(b.text, "en", { numeric: true }) : a.value - b.value),
  );
  table.tBodies[0].append(...keyed.map(({ row }) => row));
}

for (const heading of document.querySelectorAll(".sortable th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => sortBy(heading));
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a") || event.target.closest("#ranking tbody tr")?.querySelector("a");
  const layout = link && show(link.getAttribute("href").slice(1));
  if (!layout) return;
  event.preventDefault();
  history.replaceState(null, "", `#${layout.id}`);
  // Where the layout's top is in sight already, the front stays under the pointer.
  const top = layout.getBoundingClientRect().top;
  if (top < 0 || top > innerHeight - 160) layout.scrollIntoView();
});

addEventListener("hashchange", () => show(location.hash.slice(1))?.scrollIntoView());
document.body.classList.add("scripted");
show(location.hash.slice(1)) || show(document.querySelector(".layout")?.id);
