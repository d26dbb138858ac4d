// What the student has done: the marks in the menu, the list of lessons, and the file that is handed in.
import { button, byId, html, onClick, save } from "./dom";
import type { Sheet, Shelf } from "./shelf";
import type { Store } from "./store";
import type { Texts } from "./texts";

const standings = { right: "✓ right", edited: "edited since it was right", begun: "begun", untouched: "" };

export class Course {
  private readonly dialog = byId("course", HTMLDialogElement);
  private readonly student = byId("student", HTMLInputElement);

  constructor(private readonly shelf: Shelf, private readonly texts: Texts, private readonly store: Store, private readonly open: (sheet: Sheet) => void) {
    // The first release noted only that an exercise was solved, and not by which text.
    for (const sheet of this.exercises()) {
      if (store.get(`solved/${sheet.id}`) && store.get(`right/${sheet.id}`) === undefined) this.accept(sheet, texts.text(sheet));
    }
    this.student.addEventListener("input", () => store.set("student", this.student.value));
    onClick("open-course", () => this.list());
    onClick("hand-in", () => this.handIn());
  }

  /** Notes a text that was judged right. */
  accept(sheet: Sheet, text: string) {
    this.store.set(`right/${sheet.id}`, text);
  }

  private exercises(): Sheet[] {
    return this.shelf.sheets.filter((sheet) => sheet.step);
  }

  private standing(sheet: Sheet): keyof typeof standings {
    const [text, right] = [this.texts.text(sheet), this.store.get(`right/${sheet.id}`)];
    if (right !== undefined) return right === text ? "right" : "edited";
    return text === sheet.original ? "untouched" : "begun";
  }

  /** An exercise is done while its text is the one that was judged right, and a lesson when its exercises are. */
  private done(sheet: Sheet): boolean {
    if (!sheet.lesson) return false;
    const parts = sheet.step ? [sheet] : this.exercises().filter(({ lesson }) => lesson === sheet.lesson);
    return parts.length > 0 && parts.every((part) => this.standing(part) === "right");
  }

  fill(menu: HTMLSelectElement, open: Sheet) {
    const groups = new Map<string, HTMLOptGroupElement>();
    for (const sheet of this.shelf.sheets) {
      const group = groups.get(sheet.group) ?? Object.assign(html("optgroup", ""), { label: sheet.group });
      group.append(new Option((this.done(sheet) ? "✓ " : "") + sheet.title, sheet.id));
      groups.set(sheet.group, group);
    }
    menu.replaceChildren(...groups.values());
    menu.value = open.id;
  }

  private list() {
    let group = "";
    const rows = this.shelf.sheets.flatMap((sheet) => {
      if (!sheet.lesson) return [];
      const heading = sheet.group === group ? [] : [html("li", "heading", sheet.group)];
      group = sheet.group;
      const link = button(sheet.title, "link", () => {
        this.dialog.close();
        this.open(sheet);
      });
      const note = sheet.step ? standings[this.standing(sheet)] : this.done(sheet) ? "✓ done" : "";
      return [...heading, html("li", sheet.step ? "exercise" : "", link, html("span", this.done(sheet) ? "good" : "faint", note))];
    });
    const exercises = this.exercises();
    byId("course-score", HTMLElement).textContent = `${exercises.filter((sheet) => this.done(sheet)).length} of ${exercises.length} exercises are right.`;
    byId("course-list", HTMLElement).replaceChildren(...rows);
    byId("hand-in", HTMLButtonElement).disabled = this.answered().length === 0;
    this.student.value = this.store.get("student") ?? "";
    this.dialog.showModal();
  }

  private answered(): Sheet[] {
    return this.exercises().filter((sheet) => this.texts.text(sheet) !== sheet.original);
  }

  /** Saves the answers in the form that `gdp mark` reads. It holds no verdicts: the teacher's gdp judges afresh. */
  private handIn() {
    const student = this.student.value.trim();
    const answers = this.answered().map((sheet) => ({
      lesson: sheet.source ? sheet.lesson?.title : "",
      exercise: sheet.step?.exercise?.number,
      title: sheet.step?.title,
      text: this.texts.text(sheet),
    }));
    const name = ["answers", ...(student.match(/[\p{L}\p{N}]+/gu) ?? [])].join("-");
    save(`${name}.json`, JSON.stringify({ format: "gdp answers", version: 1, student, answers }, null, 2) + "\n");
  }
}
