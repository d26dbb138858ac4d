// Shows the engine's pictures, and saves them.
import { button, html, save } from "./dom";

/** The engine lays a picture out for type of this size, in pixels; the page scales it with its own type. */
export const usualType = 15;

/** The engine writes the SVG, and escapes all text in it. */
export function drawFigure(svg: string): HTMLElement {
  const picture = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
  picture.style.width = `${Number(picture.getAttribute("width")) / usualType}rem`;
  const savers = [button("Save SVG", "link", () => save("plot.svg", svg)), button("Save PNG", "link", () => savePNG(svg))];
  return html("figure", "", picture, html("figcaption", "", ...savers));
}

async function savePNG(svg: string) {
  const sharpness = 2;
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  await image.decode();
  const canvas = Object.assign(html("canvas", ""), { width: sharpness * image.width, height: sharpness * image.height });
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  canvas.toBlob((png) => png && save("plot.png", png));
}
