// The prompt below the results: entries of one or more lines, with a history.
import type { Store } from "./store";

const mostRemembered = 200;

export class Prompt {
  /** The lines of an entry that is not yet whole. */
  private lines: string[] = [];
  /** How far back in the history the field is, and what it held before. */
  private back = 0;
  private draft = "";
  /** Lines are entered in turn, since each decides whether the next goes on with it. */
  private turn = Promise.resolve();

  /** enter runs an entry, of which the line is the newest part, and tells whether it was whole. */
  constructor(
    private readonly field: HTMLTextAreaElement,
    private readonly label: HTMLElement,
    private readonly store: Store,
    private readonly enter: (entry: string, line: string) => Promise<boolean>,
  ) {
    field.addEventListener("keydown", (event) => {
      if (!event.isComposing && !event.shiftKey && !event.ctrlKey && !event.metaKey && this.press(event.key)) event.preventDefault();
    });
    field.addEventListener("input", () => this.fill(field.value));
  }

  private press(key: string): boolean {
    const oneLine = !this.field.value.includes("\n");
    if (key === "Enter") this.submit();
    else if (key === "ArrowUp" && oneLine) this.recall(+1);
    else if (key === "ArrowDown" && oneLine) this.recall(-1);
    else if (key === "Escape" && this.lines.length > 0) this.goOn([]);
    else return false;
    return true;
  }

  private submit() {
    const line = this.field.value;
    this.fill("");
    this.back = 0;
    if (line.trim()) this.store.set("history", [...this.store.list("history"), line].slice(-mostRemembered).join("\n"));
    this.turn = this.turn.then(async () => {
      const lines = [...this.lines, line];
      this.goOn((await this.enter(lines.join("\n"), line)) ? [] : lines);
    });
  }

  private goOn(lines: string[]) {
    this.lines = lines;
    this.label.textContent = lines.length > 0 ? " ..." : "gdp>";
  }

  private recall(by: number) {
    const history = this.store.list("history");
    if (this.back === 0) this.draft = this.field.value;
    this.back = Math.max(0, Math.min(history.length, this.back + by));
    this.fill(history[history.length - this.back] ?? this.draft);
  }

  private fill(text: string) {
    if (this.field.value !== text) this.field.value = text;
    this.field.rows = Math.min(text.split("\n").length, 8);
  }
}
