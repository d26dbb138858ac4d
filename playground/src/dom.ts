// Everything on the page is built with these. Strings become text nodes and are never parsed as markup.

type Child = Node | string;

export function html<Tag extends keyof HTMLElementTagNameMap>(tag: Tag, className: string, ...children: Child[]) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

export function button(label: string, className: string, action: () => unknown): HTMLButtonElement {
  const element = html("button", className, label);
  element.addEventListener("click", action);
  return element;
}

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

export const onClick = (id: string, action: () => unknown) => byId(id, HTMLButtonElement).addEventListener("click", action);

/** Shows a line across the top of the page, or none. */
export function notify(text: string) {
  byId("notice-text", HTMLElement).textContent = text;
  byId("notice", HTMLElement).hidden = !text;
}

/** Hands the user a file. */
export function save(name: string, content: BlobPart) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(html("a", ""), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function sizeOf({ length }: Uint8Array): string {
  if (length < 1000) return `${length}\u00a0bytes`;
  return length < 1e6 ? `${Math.round(length / 1e3)}\u00a0kB` : `${(length / 1e6).toFixed(1)}\u00a0MB`;
}

export const fromBase64 = (text: string) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));

/** Renders a text's `code` and **bold** words. */
export function prose(text: string): Child[] {
  return text.split(/(`[^`]*`|\*\*[^*]+\*\*)/).map((part, i) => {
    if (i % 2 === 0) return part;
    return part.startsWith("`") ? html("code", "", part.slice(1, -1)) : html("strong", "", part.slice(2, -2));
  });
}
