"use strict";

const byId = (id) => document.getElementById(id);

// Beside a map's plot lie its axis and its colour bar, which take about this many pixels.
const MAP_SIDES = 135;
const MAP_HEIGHTS = { least: 110, most: 620 };
// A map that is flatter than this gets the wider column, or the whole row.
const FLAT = 0.5;

// A map that is drawn to scale states its height over its width.
const aspectOf = (figure) => figure.layout?.meta?.aspect;

function mapHeight(element, figure) {
  const wanted = (element.clientWidth - MAP_SIDES) * aspectOf(figure);
  const { t, b } = figure.layout.margin;
  return t + b + Math.min(Math.max(wanted, MAP_HEIGHTS.least), MAP_HEIGHTS.most);
}

function draw(element, figure) {
  if (aspectOf(figure)) figure.layout.height = mapHeight(element, figure);
  const config = { responsive: true, displaylogo: false, showSendToCloud: false };
  return Plotly.newPlot(element, figure.data, figure.layout, config);
}

// Returns a function that cuts the figure's last trace down to the members of a design.
async function drawLinked(figure, items) {
  const last = figure.data.length - 1;
  const everyItem = structuredClone(figure.data[last]);
  const positions = new Map(items.map((item, position) => [item, position]));
  everyItem["marker.symbol"] = everyItem.marker.symbol;
  const keys = ["x", "y", "z", "hovertext", "marker.symbol"].filter((key) => Array.isArray(everyItem[key]));
  figure.data[last].x = [];
  await draw(byId("linked"), figure);
  return (members) => {
    const kept = (key) => [members.map((item) => everyItem[key][positions.get(item)])];
    const update = Object.fromEntries(keys.map((key) => [key, kept(key)]));
    return Plotly.restyle(byId("linked"), update, [last]);
  };
}

async function drawFront({ figure, linked, items, choices, best }) {
  const front = byId("front");
  const menu = byId("choice");
  const points = figure.data.flatMap((trace) =>
    (trace.customdata ?? []).map((_, at) => ({ x: [[trace.x[at]]], y: [[trace.y[at]]] })));
  if (linked && aspectOf(linked.figure) < FLAT) front.parentElement.classList.add("beside-flat");
  await draw(front, figure);
  const showMembers = linked ? await drawLinked(linked.figure, items) : () => {};

  async function choose(number) {
    menu.value = number;
    byId("design").textContent = choices[number].design;
    await Plotly.restyle(front, points[number], [figure.data.length - 1]);
    await showMembers(choices[number].members);
  }

  choices.forEach((choice, number) => menu.add(new Option(`${choice.series}, ${choice.text}`, number)));
  menu.addEventListener("change", () => choose(Number(menu.value)));
  front.on("plotly_click", (event) => choose(event.points[0].customdata));
  await choose(best);
}

(async () => {
  if (byId("front-data")) await drawFront(JSON.parse(byId("front-data").textContent));
  for (const element of document.querySelectorAll(".figure")) {
    const figure = JSON.parse(element.textContent);
    element.replaceChildren();
    if (aspectOf(figure) < FLAT) element.classList.add("flat");
    await draw(element, figure);
  }
  document.body.dataset.ready = "true";
})();
