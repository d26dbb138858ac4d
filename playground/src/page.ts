// The playground: joins its parts, and opens the sheet that the address names.
import { Course } from "./course";
import { byId, notify, onClick, save } from "./dom";
import { Editor } from "./editor";
import { download, Engine } from "./engine";
import { Files, storedFiles } from "./files";
import { Guide } from "./guide";
import { gdpLanguage } from "./language";
import { carriesParcel, fromFragment } from "./link";
import type { Catalogue, FileSet, Lesson } from "./protocol";
import { Results } from "./results";
import { Runner } from "./runner";
import { share } from "./share";
import { mine, receivedGroup, type Sheet, Shelf } from "./shelf";
import { Sliders } from "./sliders";
import { Store } from "./store";
import { Texts } from "./texts";
import { offerViews, turnTo } from "./view";

const menu = byId("menu", HTMLSelectElement);

const refused = () => notify("This browser does not let the page keep your work. Download it before you leave.");

async function readLesson(engine: Engine, text: string): Promise<Lesson> {
  let outcome: Lesson | Error = new Error("it could not be read");
  await engine.ask({ kind: "lesson", text }, (reply) => {
    if (reply.kind === "lesson") outcome = reply.lesson;
    if (reply.kind === "fault") outcome = new Error(reply.text.replace(/^lesson:/, "line "));
  });
  if (outcome instanceof Error) throw outcome;
  return outcome;
}

class Playground {
  private readonly editor: Editor;
  private readonly guide: Guide;
  private readonly texts: Texts;
  private readonly course: Course;
  private readonly runner: Runner;
  private readonly sliders: Sliders;
  private sheet = mine;

  constructor(catalogue: Catalogue, private readonly shelf: Shelf, own: FileSet, private readonly engine: Engine, private readonly store: Store) {
    const language = gdpLanguage(catalogue.words);
    const files = new Files(own, {
      offer: (all) => engine.offer(all),
      openModel: (name, text) => this.go(this.receive(text, name)),
      openLesson: async (text) => this.go(await this.receiveLesson(text)),
      insert: (statement) => this.insert(statement),
    });
    this.texts = new Texts(store, new Store("sessionStorage", refused));
    this.course = new Course(shelf, this.texts, store, (sheet) => this.go(sheet));
    this.editor = Editor.forWriting(byId("editor", HTMLElement), language, () => this.edited());
    this.runner = new Runner({
      engine,
      store,
      editor: this.editor,
      form: Editor.forReading(byId("form", HTMLElement), language),
      results: new Results(byId("log", HTMLElement), byId("headline", HTMLElement), (name, data) => files.put(name, data)),
      accept: (sheet, text) => {
        this.course.accept(sheet, text);
        this.course.fill(menu, this.sheet);
      },
    });
    this.guide = new Guide(byId("guide", HTMLElement), language, {
      open: (sheet) => this.go(sheet),
      runUpTo: (step) => void this.runner.run(step),
      write: () => turnTo("editor"),
    });
    this.sliders = new Sliders(byId("sliders", HTMLElement), (numeral, from, to) => {
      this.editor.replace(numeral, from, to);
      void this.runner.slid(from);
    });
    byId("method", HTMLSelectElement).append(...catalogue.words.forms.map((word) => new Option(word)));
    onClick("share", () => share(this.sheet, this.editor.text));
    onClick("download", () => save(this.sheet.title.endsWith(".gdp") ? this.sheet.title : `${this.sheet.id}.gdp`, this.editor.text));
    onClick("restore", () => this.texts.offerVersions(this.sheet, this.editor.text, (text) => this.editor.replace(text)));
    menu.addEventListener("change", () => this.go(shelf.find(menu.value) ?? mine));
    addEventListener("hashchange", () => void this.follow());
    this.open(shelf.find(location.hash.slice(1)) ?? shelf.find(store.get("open")) ?? mine);
  }

  /** Opens what the address names. The address then names the sheet alone, so a reload keeps the edits. */
  async follow() {
    const fragment = location.hash;
    try {
      const sheet = await this.named(fragment);
      if (location.hash !== fragment) return;
      if (sheet.id !== this.sheet.id) this.open(sheet);
    } catch (error) {
      notify(error instanceof Error ? error.message : String(error));
    }
    history.replaceState(null, "", `#${this.sheet.id}`);
  }

  private async named(fragment: string): Promise<Sheet> {
    if (!carriesParcel(fragment)) {
      const sheet = fragment ? this.shelf.find(fragment.slice(1)) : this.sheet;
      if (!sheet) throw new Error("This address names nothing that this browser has. To pass on a model or a teacher's lesson, use Share.");
      return sheet;
    }
    const { kind, text, exercise } = await fromFragment(fragment).catch(() => {
      throw new Error("This link is cut short, damaged or too long, so it could not be opened.");
    });
    return kind === "model" ? this.receive(text) : this.receiveLesson(text, exercise);
  }

  private receive(text: string, title?: string): Sheet {
    return this.shelf.receive(text.replace(/\r\n?/g, "\n"), (sheet) => this.texts.text(sheet), title);
  }

  private async receiveLesson(source: string, exercise?: string): Promise<Sheet> {
    const sheets = this.shelf.receiveLesson(source, await readLesson(this.engine, source));
    return sheets.find((sheet) => exercise && sheet.step?.exercise?.number === exercise) ?? sheets[0] ?? mine;
  }

  /** Opens a sheet as a new entry of the browser's history. */
  private go(sheet: Sheet) {
    if (sheet.id !== this.sheet.id) history.pushState(null, "", `#${sheet.id}`);
    this.open(sheet);
  }

  private open(sheet: Sheet) {
    this.sheet = sheet;
    this.store.set("open", sheet.id);
    document.title = `${sheet.title} · gdp playground`;
    this.course.fill(menu, sheet);
    this.editor.open(this.texts.open(sheet));
    this.sliders.follow(this.editor.text);
    this.guide.show(sheet, this.shelf.after(sheet));
    this.runner.open(sheet);
    byId("view-guide", HTMLElement).hidden = !sheet.lesson;
    turnTo(sheet.lesson ? "guide" : "editor");
    notify(sheet.group === receivedGroup ? "This model came from a link or a file. It runs only when you press Run or move a slider." : "");
  }

  private edited() {
    const { text } = this.editor;
    this.texts.keep(this.sheet, text);
    this.sliders.follow(text);
    this.runner.edited();
    if (this.sheet.step) this.course.fill(menu, this.sheet);
  }

  /** Puts a statement at the top, since what uses its names must follow it. */
  private insert(statement: string) {
    this.editor.replace(`${statement}\n`, 0, 0);
    this.editor.reveal(0);
    turnTo("editor");
  }
}

function offerThemes(store: Store) {
  const { dataset } = document.documentElement;
  dataset.theme = store.get("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light");
  onClick("theme", () => {
    dataset.theme = dataset.theme === "dark" ? "light" : "dark";
    store.set("theme", dataset.theme);
  });
}

async function openPage(engine: Engine, store: Store) {
  const [response, files] = await Promise.all([download("catalogue.json"), storedFiles()]);
  const catalogue = (await response.json()) as Catalogue;
  const shelf = new Shelf(catalogue, store);
  await shelf.restore((source) => readLesson(engine, source));
  await new Playground(catalogue, shelf, files, engine, store).follow();
}

async function main() {
  const store = new Store("localStorage", refused);
  const engine = new Engine();
  offerThemes(store);
  offerViews();
  onClick("dismiss", () => notify(""));
  await Promise.all([openPage(engine, store), engine.load()]);
  if (byId("stop", HTMLButtonElement).disabled) byId("status", HTMLElement).textContent = "Ready";
}

main().catch((error: unknown) => {
  byId("status", HTMLElement).textContent = "Not loaded";
  notify(`The playground could not be loaded (${String(error)}). It must be opened from a web server, not as a file.`);
});
