// The user's own files. They are kept in the browser's IndexedDB and go nowhere but to the engine.
import { button, byId, html, notify, onClick, save, sizeOf } from "./dom";
import { mostBytes as mostTextBytes } from "./link";
import type { FileSet } from "./protocol";

export interface FileActions {
  /** Is told the files whenever they change. */
  offer(files: FileSet): void;
  openModel(name: string, text: string): void;
  openLesson(text: string): Promise<void>;
  /** Adds a statement to the editor's text. */
  insert(statement: string): void;
}

const mostBytes = 50e6;

function answer<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((done, failed) => Object.assign(request, { onsuccess: () => done(request.result), onerror: () => failed(request.error) }));
}

/** Does some work in one transaction, and waits until that is safely stored. */
async function transact<Result>(mode: IDBTransactionMode, work: (files: IDBObjectStore) => Promise<Result>): Promise<Result> {
  const opening = indexedDB.open("gdp", 1);
  opening.onupgradeneeded = () => opening.result.createObjectStore("files");
  const database = await answer(opening);
  try {
    const transaction = database.transaction("files", mode);
    const stored = new Promise((oncomplete, onabort) => Object.assign(transaction, { oncomplete, onabort }));
    const [result] = await Promise.all([work(transaction.objectStore("files")), stored]);
    return result;
  } finally {
    database.close();
  }
}

/** Returns the files of earlier visits, or none if the browser keeps none. */
export function storedFiles(): Promise<FileSet> {
  return transact("readonly", async (files): Promise<FileSet> => {
    const [names, contents] = await Promise.all([answer(files.getAllKeys()), answer(files.getAll() as IDBRequest<Uint8Array<ArrayBuffer>[]>)]);
    return new Map(contents.map((data, i) => [String(names[i]), data]));
  }).catch(() => new Map());
}

/** Returns the statement that reads a file. */
function statementFor(name: string): string {
  const path = JSON.stringify(name);
  if (/\.gdp$/i.test(name)) return `include ${path}`;
  if (!/\.(csv|tsv|txt|xlsx|json)$/i.test(name) || /\.mof\.json$/i.test(name)) return `load ${path}`;
  const stem = name.replace(/\.\w+$/, "").replace(/[^\p{L}\p{N}]+/gu, "_");
  return `data ${/^\p{L}/u.test(stem) ? stem : "my" + stem}_data = read(${path})`;
}

export class Files {
  private readonly dialog = byId("files", HTMLDialogElement);
  private readonly otherTabs = new BroadcastChannel("gdp-files");

  constructor(private readonly files: FileSet, private readonly actions: FileActions) {
    const picker = byId("picker", HTMLInputElement);
    onClick("open-files", () => this.dialog.showModal());
    onClick("pick", () => picker.click());
    picker.addEventListener("change", () => void this.take([...(picker.files ?? [])]).then(() => (picker.value = "")));
    this.otherTabs.onmessage = ({ data: [name, data] }: MessageEvent<[string, Uint8Array<ArrayBuffer>?]>) => this.note(name, data);
    // These come before the editor's own, which would paste a file's content.
    const onFiles = (kind: "dragover" | "drop", then: (files: File[]) => unknown) =>
      addEventListener(kind, (event) => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        event.stopPropagation();
        then([...event.dataTransfer.files]);
      }, { capture: true });
    onFiles("dragover", () => {});
    onFiles("drop", (dropped) => this.take(dropped));
    this.show();
  }

  /** Adds a file, or removes it if there are no data. */
  async put(name: string, data?: Uint8Array<ArrayBuffer>) {
    await transact("readwrite", async (files) => void (data ? files.put(data, name) : files.delete(name))).catch(() =>
      notify(`This browser does not let the page keep ${name}, so it lasts only until you reload.`),
    );
    this.otherTabs.postMessage([name, data]);
    this.note(name, data);
  }

  private note(name: string, data?: Uint8Array<ArrayBuffer>) {
    if (data) this.files.set(name, data);
    else this.files.delete(name);
    this.show();
  }

  /** A lesson opens, and so does a script that comes alone. Other files are listed. */
  private async take(files: File[]) {
    const troubles: string[] = [];
    let listed = false;
    for (const file of files) {
      const isLesson = /\.md$/i.test(file.name);
      try {
        if (file.size > (isLesson ? mostTextBytes : mostBytes)) throw new Error(`it is larger than ${isLesson ? "1 MB" : "50 MB"}`);
        const data = new Uint8Array(await file.arrayBuffer());
        if (isLesson) await this.actions.openLesson(new TextDecoder().decode(data));
        else await this.put(file.name, data);
        const opens = files.length === 1 && this.editable(file.name, data);
        if (opens) this.actions.openModel(file.name, new TextDecoder().decode(data));
        listed ||= !isLesson && !opens;
      } catch (error) {
        troubles.push(`${file.name} was not added: ${error instanceof Error ? error.message : "it cannot be read"}`);
      }
    }
    byId("file-troubles", HTMLElement).textContent = troubles.join("\n");
    if (!listed && troubles.length === 0) this.dialog.close();
    else if (!this.dialog.open) this.dialog.showModal();
  }

  private editable(name: string, data: Uint8Array): boolean {
    return /\.gdp$/i.test(name) && data.length <= mostTextBytes;
  }

  private show() {
    this.actions.offer(this.files);
    const closing = (label: string, action: () => void) =>
      button(label, "small", () => {
        this.dialog.close();
        action();
      });
    const rows = [...this.files].sort(([a], [b]) => a.localeCompare(b)).map(([name, data]) => {
      const use = this.editable(name, data)
        ? closing("Open", () => this.actions.openModel(name, new TextDecoder().decode(data)))
        : closing("Use", () => this.actions.insert(statementFor(name)));
      const about = html("div", "", html("strong", "", name), " ", html("span", "faint", sizeOf(data)));
      return html("li", "", about, use, button("Download", "small", () => save(name, data)), button("Remove", "small", () => this.put(name)));
    });
    byId("file-list", HTMLElement).replaceChildren(...rows);
  }
}
