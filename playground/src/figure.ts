// Draws the engine's geometry as SVG, in the page's colours.
import { html, svg } from "./dom";
import type { Figure, Point, Shape } from "./protocol";

const width = 400;
const margin = { left: 54, right: 14, top: 10, bottom: 46 };
const areaStyles = 8;
const lineStyles = 4;

const path = (points: Point[]) => "M" + points.map(({ X, Y }) => `${X.toFixed(2)} ${Y.toFixed(2)}`).join("L");

/** An arrow that ends just short of the tip, and comes along the unit vector ahead. */
function arrow(tip: Point, ahead: Point, length: number): SVGElement {
  const angle = (Math.atan2(ahead.Y, ahead.X) * 180) / Math.PI;
  const d = `M${-length} 0H-14M-7 0l-9 -3.5v7z`;
  return svg("path", { class: "arrow", d, transform: `translate(${tip.X} ${tip.Y}) rotate(${angle})` });
}

const optimum = ({ X, Y }: Point) => svg("circle", { class: "optimum", cx: X, cy: Y, r: 5.5 });

export function drawFigure(figure: Figure): HTMLElement {
  const { Min, Max } = figure.Window;
  const height = width * figure.Aspect;
  const place = ({ X, Y }: Point): Point => ({
    X: ((X - Min.X) / (Max.X - Min.X)) * width,
    Y: ((Max.Y - Y) / (Max.Y - Min.Y)) * height,
  });
  const outline = (shape: Shape | undefined, end: string) => (shape?.Parts ?? []).map((part) => path(part.map(place)) + end).join("");

  const axes = svg("g", { class: "axes" });
  for (const { Value: X, Label } of figure.XTicks ?? []) {
    const x = place({ X, Y: 0 }).X;
    axes.append(svg("path", { d: `M${x} 0V${height}` }), svg("text", { x, y: height + 18, "text-anchor": "middle" }, Label));
  }
  for (const { Value: Y, Label } of figure.YTicks ?? []) {
    const y = place({ X: 0, Y }).Y;
    axes.append(svg("path", { d: `M0 ${y}H${width}` }), svg("text", { x: -7, y: y + 4.5, "text-anchor": "end" }, Label));
  }
  axes.append(
    svg("rect", { width, height }),
    svg("text", { class: "name", x: width / 2, y: height + 39 }, figure.XLabel),
    svg("text", { class: "name", transform: `translate(-40 ${height / 2}) rotate(-90)` }, figure.YLabel),
  );

  const clipped = svg("svg", { width, height });
  const legend = html("figcaption", "");
  const explain = (label: string, sample: SVGElement) =>
    legend.append(html("span", "", svg("svg", { viewBox: "0 0 28 14", "aria-hidden": "true" }, sample), label));
  figure.Areas?.forEach((area, i) => {
    const style = `area area-${i % areaStyles}`;
    clipped.append(svg("path", { class: figure.Sampled ? `${style} sampled` : style, d: outline(area, "Z") }));
    clipped.append(svg("path", { class: `${style} thin`, d: outline(figure.Thin?.[i], "Z") }));
    explain(area.Label, svg("rect", { class: style, x: 1, y: 1, width: 26, height: 12 }));
  });
  figure.Lines?.forEach((line, i) => {
    const style = `line line-${i % lineStyles}`;
    clipped.append(svg("path", { class: style, d: outline(line, "") }));
    explain(line.Label, svg("path", { class: style, d: "M0 7H28" }));
  });

  const marks = svg("g", {});
  if (figure.Optimum) {
    const at = place(figure.Optimum);
    if (figure.Improving) {
      // The arrow stands at right angles to the objective's level line as that is drawn.
      const X = (figure.Improving.X * (Max.X - Min.X)) / width;
      const Y = (-figure.Improving.Y * (Max.Y - Min.Y)) / height;
      marks.append(arrow(at, { X, Y }, 40));
      explain("objective improves", arrow({ X: 34, Y: 7 }, { X: 1, Y: 0 }, 34));
    }
    marks.append(optimum(at));
    explain(figure.OptimumLabel, optimum({ X: 14, Y: 7 }));
  }
  const viewBox = [-margin.left, -margin.top, width + margin.left + margin.right, height + margin.top + margin.bottom].join(" ");
  const label = `Plot of ${figure.YLabel} against ${figure.XLabel}`;
  return html("figure", "", svg("svg", { viewBox, role: "img", "aria-label": label }, axes, clipped, marks), legend);
}
