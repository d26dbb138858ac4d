// The log of what runs and entries have printed.
import { button, fromBase64, html, save, sizeOf } from "./dom";
import { drawFigure, usualType } from "./figure";
import type { Reply, Table } from "./protocol";

const styles: Record<string, string> = { "1": "bold", "2": "faint", "1;32": "good", "1;31": "bad", "1;33": "unsure", "36": "code" };
const painted = /\x1b\[([\d;]*)m([^\x1b]*)\x1b\[0m/;
/** The first line of a solve's summary opens with its status, in colour. */
const verdict = /^(relaxation )?\x1b\[1;3[123]m[a-z_]+\x1b\[0m: .*/;
const mostEntries = 4000;

export const plain = (text: string) => text.replace(/\x1b\[[\d;]*m/g, "");

function coloured(text: string): (Node | string)[] {
  const parts = text.split(painted); // text, style, painted text, text, ...
  return parts.flatMap<Node | string>((part, i) => {
    if (i % 3 === 1) return [];
    return i % 3 === 0 ? plain(part) : html("span", styles[parts[i - 1] ?? ""] ?? "", part);
  });
}

/** A comparison of a few methods is too wide for a pane as it comes, so each method gets a column. */
function upright(table: Table): Table {
  const { header, rows } = table;
  if (header?.[0] !== "method" || rows.length > 4) return table;
  const [first = null, ...rest] = header.map((title, column) => [title, ...rows.map((row) => row[column]?.trim() ?? "")]);
  return { header: first, rows: rest, firstFigure: 1 };
}

function tabulate({ header, rows, firstFigure }: Table): HTMLElement {
  const line = (cells: string[], tag: "th" | "td") =>
    html("tr", "", ...cells.map((cell, column) => html(tag, column >= firstFigure ? "figure" : "", cell)));
  const table = html("table", "", html("tbody", "", ...rows.map((row) => line(row, "td"))));
  if (header) table.prepend(html("thead", "", line(header, "th")));
  // The style sheet shrinks the type of a table whose lines are too long for the pane.
  const widths = (header ?? rows[0] ?? []).map((title, column) => Math.max(title.length, ...rows.map((row) => row[column]?.length ?? 0)));
  table.style.setProperty("--letters", String(widths.reduce((sum, width) => sum + width + 2, 0)));
  return html("div", "table", table);
}

/** Where the log is left when a run ends. */
export type Landing = "optimum" | "end" | "picture";

export class Results {
  private scrolling = false;
  /** While it is set, output gathers here, and the log goes on showing the run before. */
  private held?: { entries: HTMLElement[]; headline: (Node | string)[] };
  /** The entry that begins the output of the last solve. */
  private optimum?: Element;
  /** Once it is set, a relaxation does not take the headline from the solve. */
  private solved = false;

  /** The headline stays above the log, with the verdict of the last solve. keep adds a file to the user's own. */
  constructor(
    private readonly log: HTMLElement,
    private readonly headline: HTMLElement,
    private readonly keep: (name: string, data: Uint8Array<ArrayBuffer>) => Promise<void>,
  ) {}

  /** The room for a picture, in the engine's pixels. */
  get width(): number {
    const widest = 520;
    const type = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const room = (this.log.clientWidth || innerWidth) - 2 * type;
    return Math.min(Math.floor((room * usualType) / type), widest);
  }

  clear(note?: string) {
    this.held = this.optimum = undefined;
    this.solved = false;
    this.headline.replaceChildren();
    this.log.replaceChildren(...(note ? [html("p", "placeholder", note)] : []));
  }

  /** Keeps what is shown until the next run has ended, so that nothing flickers. */
  hold() {
    this.held = { entries: [], headline: [] };
    this.solved = false;
  }

  /** Ends a run. An error is always brought into view. */
  land(where: Landing) {
    const { log, held } = this;
    const { scrollTop } = log;
    if (held) {
      log.replaceChildren(...held.entries.slice(-mostEntries));
      this.headline.replaceChildren(...held.headline);
      log.scrollTop = scrollTop;
    }
    this.held = undefined;
    this.scrolling = false;
    const top = (entry: Element) => entry.getBoundingClientRect().top - log.getBoundingClientRect().top;
    const inView = (entry: Element) => top(entry) >= 0 && top(entry) + entry.clientHeight <= log.clientHeight;
    const figures = [...log.querySelectorAll("figure > svg")];
    const unseen = figures.some(inView) ? undefined : figures.toSorted((a, b) => Math.abs(top(a)) - Math.abs(top(b)))[0];
    const target = log.querySelector(".fault") ?? { optimum: this.optimum, picture: unseen, end: undefined }[where];
    if (target) log.scrollTop += top(target) - 8;
    else if (where === "end") log.scrollTop = log.scrollHeight;
    else if (where === "optimum") log.scrollTop = 0;
  }

  announce(...line: (Node | string)[]) {
    if (this.held) this.held.headline = line;
    else this.headline.replaceChildren(...line);
  }

  show(reply: Reply) {
    switch (reply.kind) {
      case "text":
        return this.text(reply.text);
      case "command":
      case "fault":
        return this.add(html("pre", reply.kind, reply.text));
      case "stopped":
        return this.add(html("pre", "unsure", "stopped"));
      case "table":
        return this.add(tabulate(upright(reply.table)));
      case "figure":
        return this.add(drawFigure(reply.text));
      case "file":
        return this.file(reply.text, fromBase64(reply.data ?? ""));
    }
  }

  private text(text: string) {
    const entry = html("pre", "", ...coloured(text));
    const [line, relaxed] = verdict.exec(text) ?? [];
    this.add(entry);
    if (!line || (relaxed && this.solved)) return;
    this.solved = !relaxed;
    this.announce(...coloured(line));
    this.optimum = entry.previousElementSibling?.matches(".command") ? entry.previousElementSibling : entry;
  }

  private file(name: string, data: Uint8Array<ArrayBuffer>) {
    const keep = button("Add to my files", "link", () => this.keep(name, data).then(() => keep.replaceWith(html("span", "faint", "Added"))));
    this.add(html("p", "file", button(`Download ${name}`, "small", () => save(name, data)), html("span", "faint", sizeOf(data)), keep));
  }

  private add(entry: HTMLElement) {
    if (this.held) return void this.held.entries.push(entry);
    const first = this.log.firstElementChild;
    if (first?.className === "placeholder" || this.log.childElementCount > mostEntries) first?.remove();
    this.log.append(entry);
    if (this.scrolling) return;
    this.scrolling = true;
    requestAnimationFrame(() => {
      if (this.scrolling) this.log.scrollTop = this.log.scrollHeight;
      this.scrolling = false;
    });
  }
}
