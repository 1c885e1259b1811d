// Draws the figures, and fits them to a narrow page.

const CHART_WIDTH = 520;
const MAP_WIDTH = 1080;

// A legend cannot wrap by itself, so it gets as many columns as the figure has room for.
function fitLegends(node, share) {
  if (node === null || typeof node !== "object") return;
  if (node.legend && node.legend.columns) node.legend.columns = Math.max(1, Math.floor(node.legend.columns * share));
  for (const [key, child] of Object.entries(node)) if (key !== "datasets") fitLegends(child, share);
}

// On a narrow page a map keeps its shape, its marks shrink with it, and its legends stack.
function fitMap(spec, share) {
  spec.height *= Math.min(1, share);
  if (share > 0.85) return;
  Object.assign(spec.config.legend, { layout: { bottom: { direction: "vertical", margin: 2 } }, titleOrient: "left" });
  const names = spec.layer.find((layer) => layer.name === "names")?.data.name;
  if (names) spec.datasets[names] = spec.datasets[names].filter(({ room }) => room * share >= 0.9);
  for (const { mark, encoding = {} } of spec.layer) {
    const { size, strokeWidth } = encoding;
    for (const { legend } of Object.values(encoding)) if (legend) legend.padding = 2;
    if (size) size.scale.range = size.scale.range.map((area) => area * share ** 1.3);
    if (strokeWidth) strokeWidth.scale.range = strokeWidth.scale.range.map((width) => width * share);
    if (encoding.text?.field === "station") mark.align = { expr: "datum.align" };
    if (mark.type !== "text" && mark.strokeWidth) mark.strokeWidth *= Math.sqrt(share);
  }
}

function fittedSpec(script, datasets, width) {
  const spec = JSON.parse(script.textContent);
  // Figures share their datasets, and Vega writes into the rows that it is given.
  spec.datasets = Object.fromEntries(spec.datasets.map((name) => [name, structuredClone(datasets[name])]));
  fitLegends(spec, Math.min(1, width / CHART_WIDTH));
  if (spec.projection) fitMap(spec, width / MAP_WIDTH);
  return spec;
}

async function drawFigure(figure, datasets) {
  const chart = figure.querySelector(".chart");
  const scripts = figure.querySelectorAll("script"); // one, or one for each year
  const chooser = figure.querySelector("select");
  const years = figure.querySelector(".years");
  let drawn;
  async function draw() {
    const year = years?.querySelector(":checked");
    const spec = fittedSpec(scripts[year?.value ?? 0], datasets, chart.clientWidth);
    if (chooser) {
      spec.transform = [{ filter: { field: "choice", equal: chooser.selectedIndex } }];
      figure.querySelector("figcaption span").textContent = chooser.selectedOptions[0].dataset.subtitle;
    }
    chart.style.minHeight = `${chart.clientHeight}px`; // so that the page does not jump meanwhile
    drawn?.finalize();
    drawn = await vegaEmbed(chart, spec, { actions: false, renderer: "svg" });
    chart.style.minHeight = "";
    if (year) {
      figure.querySelector("figcaption b").textContent = year.dataset.title;
      figure.querySelector("figcaption span").textContent = year.dataset.subtitle;
    }
  }
  // Each drawing waits for the one before, or a slow year could be drawn over a later choice.
  const redraw = () => attempt(figure, draw);
  let drawing = redraw();
  (chooser ?? years)?.addEventListener("change", () => { drawing = drawing.then(redraw); });
  await drawing;
}
