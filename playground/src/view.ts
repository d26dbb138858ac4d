// Which part of the page is in front. A phone shows one of the three at a time; a wider screen shows all.
import { byId, onClick } from "./dom";

const views = ["guide", "editor", "output"] as const;

export function turnTo(view: (typeof views)[number]) {
  document.body.dataset.view = view;
  for (const other of views) byId(`view-${other}`, HTMLElement).ariaPressed = String(other === view);
}

export function offerViews() {
  for (const view of views) onClick(`view-${view}`, () => turnTo(view));
  const more = byId("more", HTMLElement);
  addEventListener("click", ({ target }) => (more.ariaExpanded = String(target === more && more.ariaExpanded !== "true")));
}
