// Everything on the page is built with these. Strings become text nodes and are never parsed as markup.

type Child = Node | string;

export function html<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, className: string, ...children: Child[]) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

export function svg(tag: string, attributes: Record<string, string | number>, ...children: Child[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function button(label: string, className: string, action: () => void): HTMLButtonElement {
  const element = html("button", className, label);
  element.addEventListener("click", action);
  return element;
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

/** Renders a text's `code` and **bold** words. */
export function prose(text: string): Child[] {
  return text.split(/(`[^`]*`|\*\*[^*]+\*\*)/).map((part, i) => {
    if (i % 2 === 0) return part;
    return part.startsWith("`") ? html("code", "", part.slice(1, -1)) : html("strong", "", part.slice(2, -2));
  });
}
