// The history of a settlement price. A point is [price, label].
const place = document.getElementById("chart");
let chart, drawn;

function draw() {
  if (drawn === place.dataset.points + place.clientWidth) return;
  drawn = place.dataset.points + place.clientWidth;
  const points = JSON.parse(place.dataset.points), language = document.documentElement.lang;
  const colour = (name) => getComputedStyle(place).getPropertyValue(name);
  const axis = { stroke: colour("--faint"), grid: { stroke: colour("--line"), width: 1 }, ticks: { show: false } };
  const day = (at) => points[at]?.[1].split(" ")[0];
  const figure = (value) => value.toLocaleString(language, { useGrouping: false, maximumFractionDigits: 6 });
  chart?.destroy();
  // Clearings are evenly spaced, so that nights and days off leave no gaps.
  chart = new uPlot(
    {
      width: place.clientWidth,
      height: 260,
      padding: [12, 44, 0, 0],
      scales: { x: { time: false } },
      cursor: { y: false },
      axes: [
        { ...axis, space: 110, incrs: [1, 2, 4, 10, 20, 50, 100, 200, 500], values: (_, ticks) => ticks.map(day) },
        { ...axis, size: 64, values: (_, ticks) => ticks.map(figure) },
      ],
      series: [
        { label: " ", class: "hidden" },
        { label: " ", stroke: colour("--accent"), width: 2, value: (_, __, ___, at) => points.at(at ?? -1)?.[1] },
      ],
    },
    [points.map((_, at) => at), points.map((point) => point[0])],
    place,
  );
}

if (place) {
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(place);
  document.addEventListener("refreshed", draw);
}
