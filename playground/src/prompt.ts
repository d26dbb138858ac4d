// The prompt below the results: entries of one or more lines, with a history.
import type { Store } from "./store";

const mostRemembered = 200;

export class Prompt {
  /** The lines of an entry that is not yet whole. */
  private lines: string[] = [];
  private resets = 0;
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

  /** Drops an unfinished entry, whose model is gone. */
  reset() {
    this.resets++;
    this.goOn([]);
  }

  private press(key: string): boolean {
    const { value, selectionStart } = this.field;
    const browsing = this.back > 0 && value === this.history().at(-this.back);
    if (key === "Enter") this.submit();
    else if (key === "ArrowUp" && (browsing || !value.slice(0, selectionStart).includes("\n"))) this.recall(+1);
    else if (key === "ArrowDown" && (browsing || !value.slice(selectionStart).includes("\n"))) this.recall(-1);
    else if (key === "Escape" && this.lines.length > 0) this.reset();
    else return false;
    return true;
  }

  private submit() {
    const line = this.field.value;
    this.fill("");
    this.back = 0;
    this.turn = this.turn.then(async () => {
      const { resets } = this;
      const lines = [...this.lines, line];
      const whole = await this.enter(lines.join("\n"), line);
      if (whole) this.remember(lines.join("\n"));
      this.goOn(whole || resets !== this.resets ? [] : lines);
    });
  }

  /** The first release kept single lines, under another key. */
  private history(): string[] {
    return this.store.get("entries") === undefined ? this.store.list("history") : this.store.items("entries", (item) => typeof item === "string");
  }

  private remember(entry: string) {
    const history = this.history();
    if (entry.trim() && entry !== history.at(-1)) this.store.set("entries", JSON.stringify([...history, entry].slice(-mostRemembered)));
  }

  private goOn(lines: string[]) {
    this.lines = lines;
    this.label.textContent = lines.length > 0 ? " ..." : "gdp>";
  }

  private recall(by: number) {
    const history = this.history();
    if (this.back === 0) this.draft = this.field.value;
    this.back = Math.max(0, Math.min(history.length, this.back + by));
    this.fill(history[history.length - this.back] ?? this.draft);
  }

  private fill(text: string) {
    if (this.field.value !== text) this.field.value = text;
    this.field.rows = Math.min(text.split("\n").length, 8);
  }
}
