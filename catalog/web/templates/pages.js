// The tilt's slider, dropping a file, and panning and zooming the map. The pages also work without it.
"use strict";
document.documentElement.classList.add("has-scripts");

// Puts a parameter into the page's address without loading it again, and returns the address.
function remember(name, value) {
  const address = new URL(location);
  address.searchParams.set(name, value);
  history.replaceState(null, "", address);
  return address;
}

for (const slider of document.querySelectorAll(".slider")) {
  const losses = slider.dataset.losses.split(",").map(Number);
  const input = slider.querySelector("input[type=range]");
  const set = (selector, name, value) =>
    slider.querySelectorAll(selector).forEach((element) => element.setAttribute(name, value));
  input.addEventListener("input", () => {
    const tilt = Number(input.value), loss = losses[tilt], angle = (tilt * Math.PI) / 180;
    slider.querySelector("output").textContent =
      `At ${tilt}° it ${loss < 0 ? "gains" : "loses"} ${Math.abs(loss).toFixed(1)}% against the advised tilt.`;
    slider.querySelector(".degrees").textContent = `${tilt}°`;
    set(".collector", "aria-label", `A collector at ${tilt}°`);
    set(".panel", "transform", `rotate(${-tilt} 50 140)`);
    set(".twin", "transform", `translate(${100 + 200 * Math.cos(angle)} 0) scale(-1 1)`);
    set(".angle", "d", `M50 140h70A70 70 0 0 0 ${50 + 70 * Math.cos(angle)} ${140 - 70 * Math.sin(angle)}z`);
  });
  if (input.form) input.addEventListener("change", () => remember("slider", input.value));
}

// Too long a table would not fit into the address, so it is stopped here, and stays in its box.
for (const box of document.querySelectorAll("textarea[data-most]")) {
  const most = Number(box.dataset.most);
  box.addEventListener("input", () =>
    box.setCustomValidity(box.value.length > most ? `Paste at most ${most} characters. A larger table needs a file.` : ""));
}

// A file that is dropped anywhere on the page goes into its form.
const chooser = document.querySelector("input[type=file]");
if (chooser) {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    if (!event.dataTransfer.files.length) return;
    chooser.files = event.dataTransfer.files;
    chooser.form.requestSubmit();
  });
}

// The map moves at once as a picture, and the server then draws it anew.
let latestDrawing = 0;

async function redraw(view, focused) {
  const drawing = ++latestDrawing, address = remember("view", view);
  const response = await fetch(document.getElementById("map").dataset.source + address.search);
  if (!response.ok) return location.reload();
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (drawing !== latestDrawing) return;
  document.getElementById("map").replaceWith(page.getElementById("map"));
  makeMapMovable();
  if (focused) document.querySelector(`#map .move[title="${focused}"]`).focus();
}

function makeMapMovable() {
  const figure = document.getElementById("map");
  if (!figure) return;
  const svg = figure.querySelector("svg.map"), layer = svg.firstElementChild;
  const [west, north, spanX, spanY] = figure.dataset.view.split(",").map(Number);
  // In shares of the map's size: a point p of the drawing is shown at shift + scale * p.
  let shift = [0, 0], scale = 1, grip = null, wasDragged = false, timer;
  const pointer = (event) => {
    const box = svg.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  };
  const position = ([x, y]) => [
    Math.max(-90, Math.min(90, north - ((y - shift[1]) / scale) * spanY)),
    ((((west + ((x - shift[0]) / scale) * spanX + 180) % 360) + 360) % 360) - 180,
  ];
  const show = () => {
    latestDrawing++;
    layer.setAttribute("transform", `translate(${1000 * shift[0]} ${500 * shift[1]}) scale(${scale})`);
  };
  const redrawAtRest = () =>
    redraw([...position([0.5, 0.5]), Math.min(spanY / scale, 180)].map((degrees) => degrees.toFixed(3)).join());

  svg.addEventListener("dragstart", (event) => event.preventDefault());
  svg.addEventListener("pointerdown", (event) => {
    grip = event.button ? null : { at: pointer(event), shift };
    wasDragged = false;
  });
  svg.addEventListener("pointermove", (event) => {
    if (!grip) return;
    const moved = pointer(event).map((share, axis) => share - grip.at[axis]);
    if (!wasDragged && Math.hypot(moved[0], moved[1] / 2) * svg.clientWidth < 5) return;
    wasDragged = true;
    svg.setPointerCapture(event.pointerId);
    shift = moved.map((distance, axis) => distance + grip.shift[axis]);
    show();
  });
  for (const name of ["pointerup", "pointercancel"]) {
    svg.addEventListener(name, () => {
      if (grip && wasDragged) redrawAtRest();
      grip = null;
    });
  }
  svg.addEventListener("wheel", (event) => {
    event.preventDefault();
    const at = pointer(event), step = 2 ** Math.max(-1, Math.min(1, -event.deltaY / 200));
    const next = Math.max(spanY / 180, Math.min(spanY / 0.5, scale * step));
    shift = shift.map((offset, axis) => at[axis] - ((at[axis] - offset) * next) / scale);
    scale = next;
    show();
    clearTimeout(timer);
    timer = setTimeout(redrawAtRest, 200);
  }, { passive: false });
  svg.addEventListener("click", (event) => {
    if (!wasDragged && event.target.closest("circle")) return;
    event.preventDefault();
    if (wasDragged) return;
    const address = new URL(figure.dataset.plan, location);
    address.searchParams.set("place", position(pointer(event)).map((degrees) => degrees.toFixed(2)).join());
    location.assign(address);
  });
  for (const move of figure.querySelectorAll(".move")) {
    move.addEventListener("click", (event) => {
      event.preventDefault();
      redraw(new URL(move.href).searchParams.get("view"), move.title);
    });
  }
}

makeMapMovable();
