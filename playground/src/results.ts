// The log of what runs and entries have printed.
import { html } from "./dom";
import { drawFigure } from "./figure";
import type { Reply, Table } from "./protocol";

const styles: Record<string, string> = { "1": "bold", "2": "faint", "1;32": "good", "1;31": "bad", "1;33": "unsure", "36": "code" };
const painted = /\x1b\[([\d;]*)m([^\x1b]*)\x1b\[0m/;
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

export class Results {
  private scrolling = false;

  constructor(private readonly log: HTMLElement) {}

  clear(note?: string) {
    this.log.replaceChildren(...(note ? [html("p", "placeholder", note)] : []));
  }

  show(reply: Reply) {
    switch (reply.kind) {
      case "text":
        return this.add(html("pre", "", ...coloured(reply.text)));
      case "command":
      case "fault":
        return this.add(html("pre", reply.kind, reply.text));
      case "table":
        return this.add(tabulate(upright(reply.table)));
      case "figure":
        return this.add(drawFigure(reply.text));
    }
  }

  private add(entry: HTMLElement) {
    const first = this.log.firstElementChild;
    if (first?.className === "placeholder" || this.log.childElementCount > mostEntries) first?.remove();
    this.log.append(entry);
    if (this.scrolling) return;
    this.scrolling = true;
    requestAnimationFrame(() => {
      this.scrolling = false;
      this.log.scrollTop = this.log.scrollHeight;
    });
  }
}
