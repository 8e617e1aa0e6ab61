// The price chart and a call's curves, drawn by uPlot.

import { button, h, show } from "./dom.js";
import { NONE, count, time, zone } from "./format.js";

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const plain = (number) => (number == null ? NONE : number.toLocaleString("en", { maximumFractionDigits: 6 }));
const steps = (align) => uPlot.paths.stepped({ align });

function axis(more) {
  const line = { stroke: colour("line"), width: 1 };
  return { stroke: colour("faint"), font: `11px ${colour("font")}`, grid: line, ticks: { show: false }, ...more };
}

const valueAxis = () =>
  axis({
    side: 1,
    values: (_, splits) => splits.map(plain),
    size: (_, labels) => 16 + 7 * Math.max(4, ...(labels ?? []).map((each) => each.length)),
  });

const series = (label, tone, more) => ({ label, stroke: colour(tone), points: { show: false }, paths: steps(1), ...more });

/** `settings` is called when there is first something to draw. `reading` says what is under the pointer. */
function chart(keys, settings, reading) {
  const [canvas, readout] = [h("div.canvas"), h("span.readout")];
  const element = h("div.chart", h("div.keys", keys.map(([label, tone]) => h(`span.key.${tone}`, label)), readout), canvas);
  const size = () => ({ width: canvas.clientWidth, height: canvas.clientHeight });
  let plot;
  const resizing = new ResizeObserver(() => plot && canvas.clientWidth && plot.setSize(size()));
  resizing.observe(canvas);
  // uPlot listens to the window, so a chart that has left the page must be told.
  addEventListener("hashchange", () => (resizing.disconnect(), plot?.destroy()), { once: true });

  function draw(data) {
    if (!element.isConnected) return;
    if (plot) return plot.setData(data);
    const own = settings();
    const read = ({ cursor, data }) => show(readout, cursor.idx != null && reading(data.map((each) => each[cursor.idx])));
    const shared = { legend: { show: false }, cursor: { y: false, drag: { x: false }, points: { show: false } } };
    plot = new uPlot({ ...size(), ...shared, padding: [10, 0, 0, 24], ...own, hooks: { ...own.hooks, setCursor: [read] } }, data, canvas);
  }
  return { element, draw };
}

/** Draws [time, price, dynamic corridor, static corridor]. */
export function priceChart(hasCorridors) {
  const edges = (label, tone, dash) => [0, 1].map(() => series(label, tone, { width: 1, dash }));
  // Wide corridors flatten the price, so the scale can follow the price alone.
  let [fitsPrice, drawn] = [false, null];
  const zoom = button("Zoom to the price", () => {
    fitsPrice = !fitsPrice;
    show(zoom, fitsPrice ? "Show the corridors" : "Zoom to the price");
    if (drawn) draw(drawn);
  });
  function prices({ data }, lowest, highest) {
    const [low, high] = fitsPrice ? [Math.min(...data[1]), Math.max(...data[1])] : [lowest, highest];
    const margin = (high - low || high / 100) / 12;
    return [low - margin, high + margin];
  }
  const settings = () => ({
    tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), zone),
    scales: { x: { range: (_, low, high) => [Math.min(low, high - 60), high] }, y: { range: prices } },
    axes: [axis({ size: 28, space: 90, values: (_, splits, __, ___, step) => splits.map((each) => time(each * 1000).slice(0, step < 60 ? 8 : 5)) }), valueAxis()],
    series: [{}, series("Price", "text", { width: 1.5 }), ...edges("Dynamic", "call"), ...edges("Static", "warning", [5, 4])],
    bands: [{ series: [3, 2], fill: `${colour("call")}14` }],
  });
  const keys = [["Price", "text"], ...(hasCorridors ? [["Dynamic corridor", "call"], ["Static corridor", "warning"]] : [])];
  const { element, draw } = chart(keys, settings, ([seconds, price]) => `${time(seconds * 1000)} · ${plain(price)}`);
  return {
    element,
    zoom,
    draw(points) {
      element.classList.toggle("blank", !points.length);
      if (!points.length) return;
      // One price alone draws no line.
      const [[start, ...first], [end]] = [points[0], points.at(-1)];
      const all = start === end ? [[new Date(Date.parse(start) - 60_000).toISOString(), ...first], ...points] : points;
      const column = (pick) => all.map((point) => (pick(point) == null ? null : Number(pick(point))));
      const corridors = [2, 3].flatMap((place) => [0, 1].map((edge) => column((point) => point[place]?.[edge])));
      drawn = [column(([moment]) => Date.parse(moment) / 1000), column((point) => point[1]), ...corridors];
      draw(drawn);
    },
  };
}

/** Draws [price, demand, supply], with a mark where the call would uncross. */
export function curvesChart() {
  let mark = null;
  function drawMark(plot) {
    if (!mark) return;
    const { ctx, bbox } = plot;
    const [x, y] = [plot.valToPos(mark[0], "x", true), plot.valToPos(mark[1], "y", true)];
    ctx.save();
    ctx.strokeStyle = ctx.fillStyle = colour("text");
    ctx.lineWidth = devicePixelRatio;
    ctx.setLineDash([3 * devicePixelRatio, 3 * devicePixelRatio]);
    ctx.stroke(new Path2D(`M${x} ${bbox.top}v${bbox.height}`));
    ctx.beginPath();
    ctx.arc(x, y, 4 * devicePixelRatio, 0, 2 * Math.PI);
    ctx.fill();
    ctx.restore();
  }
  function prices(_, lowest, highest) {
    const [low, high] = [Math.min(lowest, mark?.[0] ?? lowest), Math.max(highest, mark?.[0] ?? highest)];
    const margin = (high - low || high / 50) / 25;
    return [low - margin, high + margin];
  }
  // A buyer takes its limit or less, and a seller its limit or more, so the two curves step on opposite sides.
  const curve = (label, tone, align) => series(label, tone, { width: 2, fill: `${colour(tone)}1c`, paths: steps(align), points: { show: true, size: 4, fill: colour(tone) } });
  const settings = () => ({
    scales: { x: { time: false, range: prices }, y: { range: (_, __, high) => [0, high * 1.1 || 1] } },
    axes: [axis({ size: 28, space: 70, values: (_, splits) => splits.map(plain) }), valueAxis()],
    series: [{}, curve("Demand", "buy", -1), curve("Supply", "sell", 1)],
    hooks: { draw: [drawMark] },
  });
  const reading = ([price, demand, supply]) => `At ${plain(price)}: ${count(demand)} to buy, ${count(supply)} to sell`;
  const { element, draw } = chart([["Demand", "buy"], ["Supply", "sell"]], settings, reading);
  return {
    element,
    draw(curves, price, volume) {
      mark = price == null ? null : [Number(price), volume];
      element.hidden = !curves.length;
      if (curves.length) draw([0, 1, 2].map((place) => curves.map((point) => Number(point[place]))));
    },
  };
}
