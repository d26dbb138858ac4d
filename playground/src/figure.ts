// Shows the engine's pictures.
import { html } from "./dom";

export function drawFigure(svg: string): HTMLElement {
  return html("figure", "", new DOMParser().parseFromString(svg, "image/svg+xml").documentElement);
}
