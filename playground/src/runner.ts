// Runs the editor's text and the prompt's entries, and keeps what is shown about a text true to that text.
import { byId, fromBase64, html, onClick, prose, save } from "./dom";
import type { Editor } from "./editor";
import type { Engine } from "./engine";
import { Prompt } from "./prompt";
import type { Mark, Reply, Request, Step } from "./protocol";
import { type Landing, plain, type Results } from "./results";
import { mine, type Sheet } from "./shelf";
import { endOfStep } from "./steps";
import type { Store } from "./store";
import { turnTo } from "./view";

/** How long after the last key the syntax is checked, in milliseconds. */
const typingPause = 700;

const method = byId("method", HTMLSelectElement);
const status = byId("status", HTMLElement);
const formPane = byId("form", HTMLElement);
const verdict = byId("verdict", HTMLElement);

export interface Parts {
  engine: Engine;
  editor: Editor;
  /** The viewer of the reformulation. */
  form: Editor;
  results: Results;
  store: Store;
  /** Is told each text that is judged right. */
  accept(sheet: Sheet, text: string): void;
}

export class Runner {
  private readonly prompt: Prompt;
  private sheet = mine;
  /** Counts the sheets opened, so that a reply to an earlier one can be dropped. */
  private visit = 0;
  /** How many requests that the user waits for are under way. */
  private jobs = 0;
  /** The editor's text at the last run, and the step at which that run ended. */
  private ran?: { text: string; upTo?: Step };
  /** Where in the text a slider moved a number while the engine was busy. */
  private slidMeanwhile?: number;
  private pause?: ReturnType<typeof setTimeout>;

  constructor(private readonly parts: Parts) {
    this.prompt = new Prompt(byId("entry", HTMLTextAreaElement), byId("entry-label", HTMLElement), parts.store, (entry, line) => this.enter(entry, line));
    onClick("run", () => this.run());
    onClick("stop", () => this.stop());
    onClick("check", () => this.check());
    onClick("save-solution", () => this.saveSolution());
    onClick("results-tab", () => this.choosePane("results"));
    onClick("form-tab", () => this.choosePane("form"));
    method.addEventListener("change", () => this.choosePane("form"));
    addEventListener("keydown", (event) => {
      // A dialog, a list of completions and an unfinished entry each have their own use for Esc.
      if (document.querySelector("dialog[open]")) return;
      if (event.key === "Escape" && !event.defaultPrevented && this.jobs > 0) this.stop();
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      void this.run();
    });
  }

  /** Forgets all that belonged to the sheet before. */
  open(sheet: Sheet) {
    const { engine, results, form } = this.parts;
    this.stop();
    void engine.ask({ kind: "run", text: "" }, () => {}); // the prompt forgets the model
    clearTimeout(this.pause);
    this.visit++;
    this.sheet = sheet;
    this.ran = undefined;
    this.prompt.reset();
    byId("answer", HTMLElement).hidden = !sheet.step;
    this.judge("", "");
    form.open("");
    results.clear(sheet.lesson ? "Results and pictures appear here." : "Run the model to see its results here. New to this? Try the Course.");
    this.choosePane("results");
    this.markAge();
  }

  edited() {
    const { editor, engine } = this.parts;
    const { text } = editor;
    this.judge("", "");
    this.markAge();
    if (this.outdated) this.showForm();
    clearTimeout(this.pause);
    this.pause = setTimeout(async () => {
      let marks: Mark[] = [];
      await engine.ask({ kind: "parse", text }, (reply) => reply.kind === "marks" && (marks = reply.marks));
      if (editor.text === text && this.ran?.text !== text) editor.mark(marks);
      if (editor.text === text && !this.outdated) this.showForm();
    }, typingPause);
  }

  /** Runs the text, or its beginning up to the end of a step of the lesson. */
  async run(upTo?: Step) {
    if (this.jobs > 0) return;
    turnTo("output");
    this.parts.results.clear();
    if (upTo) this.parts.editor.reveal(this.endOf(upTo));
    await this.runText(upTo, upTo ? "end" : "optimum");
  }

  /** Runs again as far as the last time, or further if the number that moved lies beyond. */
  async slid(offset: number) {
    const upTo = this.ran?.upTo;
    if (upTo && offset > this.endOf(upTo)) this.ran = undefined;
    this.slidMeanwhile = this.jobs > 0 ? offset : undefined;
    this.markAge();
    if (this.jobs > 0) return;
    // What comes before a `reset` is another model, which this number cannot change.
    const start = [...this.parts.editor.text.slice(0, offset).matchAll(/^reset *$/gm)].at(-1)?.index;
    this.parts.results.hold();
    await this.runText(this.ran?.upTo, "picture", start);
  }

  private get outdated(): boolean {
    return this.ran !== undefined && this.ran.text !== this.parts.editor.text;
  }

  private markAge() {
    byId("outdated", HTMLElement).hidden = !this.outdated || this.slidMeanwhile !== undefined;
  }

  private stop() {
    this.slidMeanwhile = undefined;
    this.parts.engine.stop();
  }

  private endOf(step: Step | undefined): number {
    const { text } = this.parts.editor;
    return step && this.sheet.lesson ? endOfStep(this.sheet.lesson, step, text) : text.length;
  }

  private runText(upTo: Step | undefined, landing: Landing, start = 0) {
    const { editor, results } = this.parts;
    const skipped = editor.text.slice(0, start).replace(/[^\n]/g, " "); // errors keep their places
    return this.runScript({ kind: "run", text: skipped + editor.text.slice(start, this.endOf(upTo)), width: results.width }, upTo, landing);
  }

  private async runScript(request: Request, upTo: Step | undefined, landing: Landing, listen?: (reply: Reply) => void) {
    const { editor, results } = this.parts;
    const { text } = editor;
    const { visit } = this;
    clearTimeout(this.pause);
    this.ran = { text, upTo };
    this.markAge();
    this.prompt.reset();
    editor.mark([]);
    const ended = () => {
      if (this.visit !== visit) return;
      results.land(landing);
      this.showForm();
    };
    await this.work(request, (reply) => {
      if (reply.kind === "fault") results.announce(html("span", "bad", "error"), ": the run did not finish");
      if (reply.kind === "stopped") results.announce(html("span", "unsure", "stopped"), ": the run did not finish");
      if (reply.kind === "marks" && editor.text === text) {
        editor.mark(reply.marks);
        editor.reveal(reply.marks[0]?.from ?? 0);
      }
      listen?.(reply);
    }, ended);
  }

  /** Makes a request that the user can see and stop. Its replies are dropped once another sheet is open. */
  private async work(request: Request, listen: (reply: Reply) => void, ended = () => {}) {
    const { visit } = this;
    this.count(+1);
    await this.parts.engine.ask(request, (reply) => {
      if (this.visit !== visit) return;
      if (reply.kind === "progress") status.textContent = plain(reply.text) || "Running…";
      if (reply.kind === "fault") this.choosePane("results");
      this.parts.results.show(reply);
      listen(reply);
    });
    ended();
    this.count(-1);
    if (this.slidMeanwhile !== undefined && this.jobs === 0) void this.slid(this.slidMeanwhile);
  }

  private count(change: number) {
    this.jobs += change;
    byId("stop", HTMLButtonElement).disabled = this.jobs === 0;
    document.body.classList.toggle("busy", this.jobs > 0);
    status.textContent = this.jobs > 0 ? "Running…" : "Ready";
  }

  private judge(mood: "" | "right" | "wrong", text: string) {
    verdict.className = mood;
    verdict.replaceChildren(...(text ? prose(text) : []));
  }

  private async check() {
    const { editor, results, accept } = this.parts;
    const { sheet } = this;
    const { text } = editor;
    const exercise = sheet.step?.exercise?.number;
    if (this.jobs > 0 || !exercise) return;
    this.judge("", "Checking…");
    results.clear();
    await this.runScript({ kind: "check", text, exercise, lesson: sheet.source, width: results.width }, undefined, "optimum", (reply) => {
      if (reply.kind === "right") accept(sheet, text);
      if (editor.text !== text) return; // the verdict is on another answer than the one beside it
      if (reply.kind === "right") this.judge("right", "**Right.** Your answer means what the story says.");
      if (reply.kind === "wrong") this.judge("wrong", `**Not yet.** ${reply.text}`);
      if (reply.kind === "stopped") this.judge("wrong", "**Not checked.** It was stopped before it could finish.");
      if (reply.kind === "fault") this.judge("wrong", `**Not checked.** ${reply.text.split("\n")[0]?.replace(/^model\.gdp:(\d+):\d+/, "Line $1")}`);
    });
  }

  private async enter(entry: string, line: string): Promise<boolean> {
    const { results } = this.parts;
    let whole = true;
    this.choosePane("results");
    results.show({ kind: "command", text: line });
    await this.work({ kind: "enter", text: entry, width: results.width }, (reply) => (whole &&= reply.kind !== "unfinished"));
    return whole;
  }

  private async saveSolution() {
    this.choosePane("results");
    await this.work({ kind: "enter", text: 'write "solution.csv"' }, (reply) => reply.kind === "file" && save(reply.text, fromBase64(reply.data ?? "")));
  }

  private choosePane(pane: "results" | "form") {
    byId("log", HTMLElement).hidden = byId("save-solution", HTMLElement).hidden = pane !== "results";
    formPane.hidden = method.hidden = pane !== "form";
    byId("results-tab", HTMLElement).ariaPressed = String(pane === "results");
    byId("form-tab", HTMLElement).ariaPressed = String(pane === "form");
    this.showForm();
  }

  /** Fills the Reformulation pane, if it is open. It never shows the form of another text than the editor's. */
  private showForm() {
    const { form } = this.parts;
    if (formPane.hidden) return;
    form.open(this.outdated ? "# The text has changed. Run it to see its reformulation." : "");
    if (this.outdated) return;
    void this.work({ kind: "form", text: method.value }, (reply) => reply.kind === "form" && !this.outdated && form.open(plain(reply.text)));
  }
}
