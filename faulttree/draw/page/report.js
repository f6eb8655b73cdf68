"use strict";

function element(tag, text, parent) {
  const made = document.createElement(tag);
  made.textContent = text;
  parent.append(made);
  return made;
}

function makeSortable(table) {
  const collator = new Intl.Collator("en", { numeric: true });
  const body = table.tBodies[0], rows = [...body.rows], heads = [...table.tHead.rows[0].cells];
  // Counts can be too large for a float, so numbers are compared by sign, exponent and digits.
  const parts = text => {
    const [digits, exponent = 0] = text.split("e");
    const [lead, power] = Number(digits).toExponential().split("e").map(Number);
    return [Math.sign(lead), Math.sign(lead) * (power + Number(exponent)), lead];
  };
  const byNumber = (a, b) => {
    const [x, y] = [parts(a), parts(b)];
    return x[0] - y[0] || x[1] - y[1] || x[2] - y[2];
  };
  heads.forEach((head, column) => {
    const name = head.textContent;
    head.textContent = "";
    // Chromium does not repeat a table's head on each printed page if it holds a real button.
    const button = Object.assign(element("span", name, head), { tabIndex: 0 });
    button.setAttribute("role", "button");
    button.addEventListener("keydown", event => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      head.click();
    });
    head.addEventListener("click", () => {
      const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      heads.forEach(other => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.append(...[...rows].sort((first, second) => {
        const a = first.cells[column], b = second.cells[column];
        if (a.dataset.value && b.dataset.value) return sign * byNumber(a.dataset.value, b.dataset.value);
        return !a.dataset.value - !b.dataset.value || sign * collator.compare(a.textContent, b.textContent);
      }));
    });
  });
}

function makeZoomable(figure) {
  const viewer = figure.querySelector(".viewer"), sheets = [...viewer.children];
  const tools = document.createElement("div");
  let svg, scale, x, y, grip = null, dragged = false;

  function place() {
    svg.style.transform = `translate(${x}px, ${y}px) scale(${scale})`;
    figure.classList.toggle("zoomed", scale > 1);
  }
  function fit() {
    [scale, x, y] = [1, 0, 0];
    place();
  }
  function show(page) {
    sheets.forEach((sheet, number) => sheet.classList.toggle("current", number === page));
    svg = sheets[page].querySelector("svg");
    if (chooser) chooser.selectedIndex = page;
    fit();
  }
  // Keeps the point under the pointer, or the middle of the frame, where it is.
  function zoom(factor, pointer) {
    const frame = viewer.getBoundingClientRect(), box = svg.getBoundingClientRect();
    const atX = pointer ? pointer.clientX : frame.left + frame.width / 2;
    const atY = pointer ? pointer.clientY : frame.top + frame.height / 2;
    factor = Math.min(40, Math.max(0.5, scale * factor)) / scale;
    x += (atX - box.left) * (1 - factor);
    y += (atY - box.top) * (1 - factor);
    scale *= factor;
    place();
  }

  tools.className = "tools";
  viewer.before(tools);
  const chooser = sheets.length > 1 && element("select", "", tools);
  if (chooser) {
    chooser.setAttribute("aria-label", "Page");
    sheets.forEach(sheet => element("option", sheet.querySelector("h4").textContent, chooser));
    chooser.addEventListener("change", () => show(chooser.selectedIndex));
  }
  element("button", "Zoom in", tools).addEventListener("click", () => zoom(1.5));
  element("button", "Zoom out", tools).addEventListener("click", () => zoom(1 / 1.5));
  element("button", "Fit", tools).addEventListener("click", fit);
  const linked = viewer.querySelector("[data-page]") ? " Click a triangle to follow it." : "";
  element("span", "Drag to pan; Ctrl and the wheel zoom." + linked, tools);

  viewer.addEventListener("wheel", event => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 160), event);
  }, { passive: false });
  viewer.addEventListener("pointerdown", event => {
    if (event.button === 0) [grip, dragged] = [[event.clientX - x, event.clientY - y], false];
  });
  window.addEventListener("pointermove", event => {
    if (!grip) return;
    const [toX, toY] = [event.clientX - grip[0], event.clientY - grip[1]];
    dragged ||= Math.hypot(toX - x, toY - y) > 3;
    if (dragged) [x, y] = [toX, toY];
    place();
  });
  for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, () => { grip = null; });
  viewer.addEventListener("click", event => {
    const link = event.target.closest("[data-page]");
    if (link && !dragged) show(link.dataset.page - 1);
  });
  figure.classList.add("zoomable");
  show(0);
}

document.querySelectorAll("table.sortable").forEach(makeSortable);
document.querySelectorAll("figure.tree, figure.event-tree, figure.graph").forEach(makeZoomable);
