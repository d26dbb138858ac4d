// The dialog that offers links to what is open.
import { button, byId, html } from "./dom";
import { toFragment } from "./link";
import { receivedGroup, type Sheet } from "./shelf";

export async function share(sheet: Sheet, text: string) {
  const exercise = sheet.step?.exercise?.number;
  const links = [offer("This text, as it stands in the editor", await toFragment({ kind: "model", text }))];
  if (sheet.source) {
    const fragment = await toFragment({ kind: "lesson", text: sheet.source, exercise });
    links.unshift(offer(`This ${exercise ? "exercise, with its lesson" : "lesson"}, for others to do`, fragment));
  } else if (sheet.group !== receivedGroup && sheet.id !== "model") {
    links.unshift(offer(`This ${exercise ? "exercise" : sheet.lesson ? "lesson" : "example"}, without your changes`, `#${sheet.id}`));
  }
  byId("links", HTMLElement).replaceChildren(...links);
  byId("sharing", HTMLDialogElement).showModal();
}

function offer(label: string, fragment: string): HTMLElement {
  const field = Object.assign(html("input", ""), { readOnly: true, value: new URL(fragment, location.href).href });
  const copy = button("Copy", "", async () => {
    field.select();
    // Pages that are not served over HTTPS have no clipboard.
    const copied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
    copy.textContent = copied ? "Copied" : "Selected";
  });
  return html("div", "field", html("label", "", label, field), copy);
}
