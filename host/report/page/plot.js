// Cactus plots as SVG. Every series has its own marker and dashes, so a plot reads without colour.

const MARKERS = [
  "M-4,0a4,4 0 1,0 8,0a4,4 0 1,0 -8,0z", "M-3.5,-3.5h7v7h-7z", "M0,-4.6l4.4,7.8h-8.8z", "M0,-5l5,5l-5,5l-5,-5z",
  "M0,4.6l4.4,-7.8h-8.8z", "M-1.5,-4.5h3v3h3v3h-3v3h-3v-3h-3v-3h3z",
];
const DASHES = ["none", "7 3", "2 3", "9 3 2 3", "4 4"];
const PRINT_PALETTE = {
  ink: "#1c2430", quiet: "#5b6675", rule: "#e2e0da", card: "#ffffff",
  series: ["#0b5cad", "#c8500a", "#00795c", "#a23f86", "#8a6d00", "#444c57", "#1688ad", "#b3261e"],
};
const PAGE_PALETTE = {
  ink: "var(--ink)", quiet: "var(--quiet)", rule: "var(--rule)", card: "var(--card)",
  series: PRINT_PALETTE.series.map((_, index) => `var(--series-${index})`),
};

function shape(parent, tag, attributes, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  parent?.append(node);
  return node;
}

function drawSeries(svg, points, marked, index, palette) {
  const colour = palette.series[index % palette.series.length];
  const hollow = (index + Math.floor(index / MARKERS.length)) % 2 === 1;
  const group = shape(svg, "g", { stroke: colour, "stroke-width": 1.5, "stroke-linejoin": "round" });
  shape(group, "polyline", {
    points: points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" "),
    fill: "none", "stroke-width": 2, "stroke-dasharray": DASHES[index % DASHES.length],
  });
  for (const [x, y, tip] of marked) {
    const marker = shape(group, "path", {
      d: MARKERS[index % MARKERS.length], fill: hollow ? palette.card : colour,
      // A hollow marker fits inside the filled one before it, so two equal curves both show.
      transform: `translate(${x.toFixed(1)},${y.toFixed(1)}) scale(${hollow ? 0.8 : 1.25})`,
    });
    if (tip) shape(marker, "title", {}, tip);
  }
  return group;
}

// `series` holds { label, shares }, with a percentage for each n of `grid`. Past 100 the axis is logarithmic.
function cactusPlot({ title, grid, series, limit }, width, palette) {
  const steps = grid.filter((n) => n <= limit);
  const last = steps.at(-1);
  const stretch = last > 100 ? Math.log1p : (n) => n;
  const highest = Math.max(10, ...series.map(({ shares }) => shares[steps.length - 1]));
  const yStep = highest > 60 ? 20 : 10;
  const yTop = Math.ceil(highest / yStep) * yStep;
  const area = { left: 52, right: width - 16, top: 14, bottom: Math.max(240, Math.round(width * 0.58)) };
  const x = (n) => area.left + (stretch(n) / stretch(last)) * (area.right - area.left);
  const y = (share) => area.bottom - (share / yTop) * (area.bottom - area.top);
  const columns = Math.max(1, Math.floor((width - area.left) / 205));
  const height = area.bottom + 60 + Math.ceil(series.length / columns) * 21;

  const svg = shape(null, "svg", {
    viewBox: `0 0 ${width} ${height}`, width, height, role: "img", "aria-label": title,
    "font-family": "Helvetica, Arial, sans-serif", "font-size": 13, fill: palette.quiet,
  });
  shape(svg, "rect", { width, height, fill: palette.card });
  for (let share = 0; share <= yTop; share += yStep) {
    shape(svg, "path", { d: `M${area.left},${y(share)}H${area.right}`, stroke: share ? palette.rule : palette.quiet });
    shape(svg, "text", { x: area.left - 9, y: y(share) + 4, "text-anchor": "end" }, share);
  }
  const ticks = last > 100 ? [0, 1, 10, 100, 1e3, 1e4, 1e5, 1e6].filter((n) => n <= last)
                           : steps.filter((n) => n % (last > 10 ? 20 : 1) === 0);
  for (const n of ticks) {
    shape(svg, "path", { d: `M${x(n)},${area.bottom}v5`, stroke: palette.quiet });
    shape(svg, "text", { x: x(n), y: area.bottom + 19, "text-anchor": "middle" }, n);
  }
  const axis = { "text-anchor": "middle", fill: palette.ink };
  shape(svg, "text", { ...axis, x: (area.left + area.right) / 2, y: area.bottom + 39 }, "Innocent units read, n");
  shape(svg, "text", { ...axis, transform: `translate(14,${(area.top + area.bottom) / 2}) rotate(-90)` }, "Versions localised (%)");

  series.forEach(({ label, shares }, index) => {
    const points = steps.map((n, step) => [x(n), y(shares[step]), `${label}: ${shares[step].toFixed(2)}% within ${n}`]);
    let next = area.left + (last > 10 ? (index * 9) % 40 : 0);
    const marked = points.filter(([at]) => last <= 10 || (at >= next && (next = at + 36)));
    drawSeries(svg, points, marked, index, palette).setAttribute("class", "series");
    const left = area.left + (index % columns) * ((width - area.left) / columns);
    const top = area.bottom + 64 + Math.floor(index / columns) * 21;
    drawSeries(svg, [[left, top], [left + 36, top]], [[left + 18, top]], index, palette);
    shape(svg, "text", { x: left + 43, y: top + 4, fill: palette.ink }, label.length > 27 ? `${label.slice(0, 26)}…` : label);
  });
  return svg;
}

function savePlot(plot, fileName) {
  const text = new XMLSerializer().serializeToString(cactusPlot(plot, 680, PRINT_PALETTE));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text, "\n"], { type: "image/svg+xml" }));
  link.download = fileName;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}
