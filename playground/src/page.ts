// The playground: joins the editor, the engine, the results and the course.
import { byId, html } from "./dom";
import { Editor } from "./editor";
import { download, Engine } from "./engine";
import { Guide } from "./guide";
import { gdpLanguage } from "./language";
import { fromFragment, isLink, toFragment } from "./link";
import { Prompt } from "./prompt";
import type { Catalogue, Exercise, Mark, Reply, Request, Step } from "./protocol";
import { plain, Results } from "./results";
import { linkGroup, type Sheet, Shelf } from "./shelf";
import { Store } from "./store";

/** How long after the last key the syntax is checked, in milliseconds. */
const typingPause = 700;

const menu = byId("menu", HTMLSelectElement);
const method = byId("method", HTMLSelectElement);
const status = byId("status", HTMLElement);
const notice = byId("notice", HTMLElement);
const stopButton = byId("stop", HTMLButtonElement);
const formPane = byId("form", HTMLElement);

const onClick = (id: string, action: () => unknown) => byId(id, HTMLButtonElement).addEventListener("click", action);

function notify(text: string) {
  notice.textContent = text;
  notice.hidden = !text;
}

class Playground {
  private readonly results = new Results(byId("log", HTMLElement));
  private readonly editor: Editor;
  private readonly form: Editor;
  private readonly guide: Guide;
  private readonly shelf: Shelf;
  private sheet: Sheet;
  /** How many requests that the user waits for are under way. */
  private jobs = 0;
  private pause?: ReturnType<typeof setTimeout>;

  constructor(catalogue: Catalogue, private readonly engine: Engine, private readonly store: Store) {
    const language = gdpLanguage(catalogue.words);
    this.shelf = new Shelf(catalogue, store);
    this.editor = Editor.forWriting(byId("editor", HTMLElement), language, () => this.edited());
    this.form = Editor.forReading(formPane, language);
    this.guide = new Guide(byId("guide", HTMLElement), language, {
      open: (sheet) => this.open(sheet),
      runUpTo: (later) => this.runUpTo(later),
      check: (exercise) => void this.check(exercise),
    });
    new Prompt(byId("entry", HTMLTextAreaElement), byId("entry-label", HTMLElement), store, (entry, line) => this.enter(entry, line));
    method.append(...catalogue.words.forms.map((word) => new Option(word)));
    this.open((this.sheet = this.shelf.find(store.get("open"))));
    this.listen();
    void this.followLink();
  }

  private listen() {
    onClick("run", () => this.run(this.editor.text));
    onClick("stop", () => this.engine.stop());
    onClick("share", () => this.share());
    onClick("download", () => this.download());
    onClick("restore", () => confirm("Put back the original text in place of your changes?") && this.editor.replace(this.sheet.original));
    onClick("results-tab", () => this.choosePane("results"));
    onClick("form-tab", () => this.choosePane("form"));
    method.addEventListener("change", () => this.choosePane("form"));
    menu.addEventListener("change", () => this.open(this.shelf.find(menu.value)));
    addEventListener("hashchange", () => void this.followLink());
    addEventListener("keydown", (event) => {
      if (event.key === "Escape" && this.jobs > 0) this.engine.stop();
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      void this.run(this.editor.text);
    });
    this.store.watch((key) => key === `text/${this.sheet.id}` && this.editor.open(this.shelf.text(this.sheet)));
  }

  private open(sheet: Sheet) {
    this.engine.stop();
    void this.engine.ask({ kind: "run", text: "" }, () => {}); // the prompt forgets the last sheet's model
    this.sheet = sheet;
    this.store.set("open", sheet.id);
    this.shelf.fill(menu, sheet);
    this.editor.open(this.shelf.text(sheet));
    this.guide.show(sheet, this.shelf.after(sheet));
    this.results.clear("Run the model to see its results here. New to this? The menu at the top has a course.");
    this.choosePane("results");
    notify(sheet.group === linkGroup ? "This model came from a link. It runs only when you press Run." : "");
  }

  private edited() {
    const { text } = this.editor;
    this.shelf.keep(this.sheet, text);
    this.guide.judge("", "");
    clearTimeout(this.pause);
    this.pause = setTimeout(async () => {
      let marks: Mark[] = [];
      await this.engine.ask({ kind: "parse", text }, (reply) => reply.kind === "marks" && (marks = reply.marks));
      if (this.editor.text === text) this.editor.mark(marks);
    }, typingPause);
  }

  /** Makes a request that the user can see and stop. Its replies are dropped once another sheet is open. */
  private async work(request: Request, listen: (reply: Reply) => void = () => {}) {
    const { sheet } = this;
    this.count(+1);
    await this.engine.ask(request, (reply) => {
      if (this.sheet !== sheet) return;
      if (reply.kind === "progress") status.textContent = plain(reply.text) || "Running…";
      if (reply.kind === "fault") this.choosePane("results");
      this.results.show(reply);
      listen(reply);
    });
    this.count(-1);
  }

  private count(change: number) {
    this.jobs += change;
    stopButton.disabled = this.jobs === 0;
    document.body.classList.toggle("busy", this.jobs > 0);
    status.textContent = this.jobs > 0 ? "Running…" : "Ready";
  }

  /** Runs the editor's text, or its beginning, in a new session. */
  private async runScript(request: Request, listen?: (reply: Reply) => void) {
    if (this.jobs > 0) return;
    const { text } = this.editor;
    clearTimeout(this.pause);
    this.editor.mark([]);
    this.results.clear();
    await this.work(request, (reply) => {
      if (reply.kind === "marks" && this.editor.text === text) {
        this.editor.mark(reply.marks);
        this.editor.reveal(reply.marks[0]?.from ?? 0);
      }
      listen?.(reply);
    });
    if (!formPane.hidden) this.choosePane("form");
  }

  private run(text: string) {
    return this.runScript({ kind: "run", text });
  }

  private runUpTo(later: Step[]) {
    const { text } = this.editor;
    const end = later.map((step) => text.indexOf(`\n# ${step.title}\n`)).find((at) => at >= 0) ?? text.length;
    this.editor.reveal(end);
    void this.run(text.slice(0, end));
  }

  private async check(exercise: Exercise) {
    this.guide.judge("", "");
    await this.runScript({ kind: "check", text: this.editor.text, exercise: exercise.number }, (reply) => {
      if (reply.kind === "fault") this.guide.judge("wrong", "**Not checked.** The results say what stood in the way.");
      if (reply.kind === "wrong") this.guide.judge("wrong", `**Not yet.** ${reply.text}`);
      if (reply.kind !== "right") return;
      this.guide.judge("right", "**Right.** Your answer means what the story says.");
      this.shelf.markSolved(this.sheet);
      this.shelf.fill(menu, this.sheet);
    });
  }

  private async enter(entry: string, line: string): Promise<boolean> {
    let whole = true;
    this.choosePane("results");
    this.results.show({ kind: "command", text: line });
    await this.work({ kind: "enter", text: entry }, (reply) => (whole &&= reply.kind !== "unfinished"));
    return whole;
  }

  private choosePane(pane: "results" | "form") {
    byId("log", HTMLElement).hidden = pane !== "results";
    formPane.hidden = method.hidden = pane !== "form";
    byId("results-tab", HTMLElement).ariaPressed = String(pane === "results");
    byId("form-tab", HTMLElement).ariaPressed = String(pane === "form");
    if (pane === "form") void this.work({ kind: "form", text: method.value }, (reply) => reply.kind === "form" && this.form.open(plain(reply.text)));
  }

  private async followLink() {
    const fragment = location.hash;
    if (!isLink(fragment)) return;
    try {
      this.open(this.shelf.receive(await fromFragment(fragment)));
    } catch {
      notify("This link is cut short, damaged or too long, so its model could not be opened.");
    }
    history.replaceState(null, "", location.pathname + location.search); // a reload now keeps the edits
  }

  private async share() {
    const field = byId("link", HTMLInputElement);
    field.value = new URL(await toFragment(this.editor.text), location.href).href;
    byId("sharing", HTMLDialogElement).showModal();
    field.select();
    // Pages that are not served over HTTPS have no clipboard.
    const copied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
    byId("copied", HTMLElement).textContent = copied ? "It has been copied." : "Copy it from here.";
  }

  private download() {
    const href = URL.createObjectURL(new Blob([this.editor.text], { type: "application/octet-stream" }));
    Object.assign(html("a", ""), { href, download: `${this.sheet.id}.gdp` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

function offerThemes(store: Store) {
  const { dataset } = document.documentElement;
  dataset.theme = store.get("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  onClick("theme", () => store.set("theme", (dataset.theme = dataset.theme === "dark" ? "light" : "dark")));
}

async function main() {
  const store = new Store(() => notify("This browser does not let the page keep your work. Download it before you leave."));
  const engine = new Engine();
  offerThemes(store);
  const page = download("catalogue.json").then(async (response) => new Playground((await response.json()) as Catalogue, engine, store));
  await Promise.all([page, engine.load()]);
  if (stopButton.disabled) status.textContent = "Ready";
}

main().catch((error: unknown) => {
  status.textContent = "Not loaded";
  notify(`The playground could not be loaded (${String(error)}). It must be opened from a web server, not as a file.`);
});
