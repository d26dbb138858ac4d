// The text of each sheet. Every tab has its own, and the latest from any tab is kept for the next visit.
// A text that is about to be replaced by one that did not grow out of it is set aside as a version.
import { button, byId, html } from "./dom";
import type { Sheet } from "./shelf";
import type { Store } from "./store";

interface Version {
  text: string;
  /** When it was set aside, in milliseconds. */
  time: number;
}

const isVersion = (item: unknown): item is Version => typeof (item as Version | null)?.text === "string";

const mostVersions = 20;

export class Texts {
  private justLoaded = true;

  constructor(private readonly shared: Store, private readonly tab: Store) {}

  text({ id, original }: Sheet): string {
    return this.tab.get(`text/${id}`) ?? this.shared.get(`text/${id}`) ?? original;
  }

  /** Returns the text to show. A reload shows what this tab showed, even if only another tab has edited the sheet. */
  open(sheet: Sheet): string {
    const shown = this.justLoaded && this.tab.get("open") === sheet.id ? this.tab.get("shown") : undefined;
    const text = this.tab.get(`text/${sheet.id}`) ?? shown ?? this.text(sheet);
    this.justLoaded = false;
    this.tab.set("open", sheet.id);
    this.tab.set("shown", text);
    return text;
  }

  keep(sheet: Sheet, text: string) {
    const key = `text/${sheet.id}`;
    const [latest, own] = [this.shared.get(key), this.tab.get(key)];
    if (latest !== undefined && latest !== own && latest !== text) this.setAside(sheet, latest, own);
    this.shared.set(key, text);
    this.tab.set(key, text);
  }

  /** Adds a version, and drops the one that is superseded. */
  private setAside(sheet: Sheet, text: string, superseded?: string) {
    const others = this.versions(sheet).filter((version) => version.text !== text && version.text !== superseded);
    const added = text === sheet.original || !text.trim() ? [] : [{ text, time: Date.now() }];
    this.shared.set(`versions/${sheet.id}`, JSON.stringify([...added, ...others].slice(0, mostVersions)));
  }

  private versions(sheet: Sheet): Version[] {
    return this.shared.items(`versions/${sheet.id}`, isVersion);
  }

  /** Opens the dialog in which another version can take the place of the current text, which then becomes a version. */
  offerVersions(sheet: Sheet, current: string, replace: (text: string) => void) {
    const dialog = byId("versions", HTMLDialogElement);
    const when = (time: number) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const all = [
      { label: "The starting text", text: sheet.original },
      { label: "The latest from another tab", text: this.shared.get(`text/${sheet.id}`) ?? current },
      ...this.versions(sheet).map(({ text, time }) => ({ label: `Yours, until ${when(time)}`, text })),
    ];
    const rows = all
      .filter(({ text }, i) => text !== current && all.findIndex((other) => other.text === text) === i)
      .map(({ label, text }) => {
        const choose = button("Open", "small", () => {
          replace(text);
          this.setAside(sheet, current);
          dialog.close();
        });
        return html("li", "", html("div", "", html("strong", "", label), html("pre", "", preview(text, sheet.original))), choose);
      });
    byId("version-list", HTMLElement).replaceChildren(...(rows.length > 0 ? rows : [html("li", "faint", "This is the starting text, and there is no other.")]));
    dialog.showModal();
  }
}

/** Returns the first few lines that are not in the starting text, or else the first few. */
function preview(text: string, original: string): string {
  const given = new Set(original.split("\n"));
  const lines = text.split("\n").filter((line) => line.trim());
  const own = lines.filter((line) => !given.has(line));
  return (own.length > 0 ? own : lines).slice(0, 3).join("\n");
}
