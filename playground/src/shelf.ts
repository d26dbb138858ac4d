// The models that the menu offers. Each keeps its own edits, so opening one never costs another.
import { html } from "./dom";
import type { Catalogue, Lesson, Step } from "./protocol";
import type { Store } from "./store";

export interface Sheet {
  id: string;
  group: string;
  title: string;
  original: string;
  /** Set for a lesson and for its exercises. */
  lesson?: Lesson;
  /** Set for an exercise. */
  step?: Step;
}

export const linkGroup = "Links that you have opened";

const mine: Sheet = {
  id: "model",
  group: "Your own",
  title: "My model",
  original: `# A well goes in one of two round fields,
# as far to the north-west as it can.
var x, y in [-6, 6]
maximize y - x / 4

disjunction field {
  case west { (x + 3)^2 + y^2 <= 4 }
  case east { (x - 3)^2 + (y - 1)^2 <= 1 }
}

solve
plot x, y using hull, bigm
`,
};

export class Shelf {
  private readonly builtIn: Sheet[];

  constructor(catalogue: Catalogue, private readonly store: Store) {
    const examples = catalogue.examples.map(({ name, text }) => ({ id: name, group: "Examples", title: name.replaceAll("_", " "), original: text }));
    this.builtIn = [mine, ...catalogue.lessons.flatMap(lessonSheets), ...examples];
  }

  private get sheets(): Sheet[] {
    const links = this.store.list("links").map((id, i) => ({
      id,
      group: linkGroup,
      title: `Shared model ${i + 1}`,
      original: this.store.get(`original/${id}`) ?? "",
    }));
    return [...this.builtIn, ...links];
  }

  find(id: string | undefined): Sheet {
    return this.sheets.find((sheet) => sheet.id === id) ?? mine;
  }

  /** Returns the next lesson or exercise. */
  after(sheet: Sheet): Sheet | undefined {
    const next = this.builtIn[this.builtIn.indexOf(sheet) + 1];
    return next?.lesson && next;
  }

  text(sheet: Sheet): string {
    return this.store.get(`text/${sheet.id}`) ?? sheet.original;
  }

  keep(sheet: Sheet, text: string) {
    this.store.set(`text/${sheet.id}`, text);
  }

  /** Gives the text of a link a sheet of its own, unless one holds it already. */
  receive(text: string): Sheet {
    const known = this.sheets.find((sheet) => sheet.group === linkGroup && this.text(sheet) === text);
    if (known) return known;
    const links = this.store.list("links");
    const id = `shared-${links.length + 1}`;
    this.store.set(`original/${id}`, text);
    this.store.set("links", [...links, id].join("\n"));
    return this.find(id);
  }

  markSolved(sheet: Sheet) {
    this.store.set(`solved/${sheet.id}`, "yes");
  }

  fill(menu: HTMLSelectElement, open: Sheet) {
    const groups = new Map<string, HTMLOptGroupElement>();
    for (const sheet of this.sheets) {
      const group = groups.get(sheet.group) ?? Object.assign(html("optgroup", ""), { label: sheet.group });
      group.append(new Option(sheet.title + (this.store.get(`solved/${sheet.id}`) ? " ✓" : ""), sheet.id));
      groups.set(sheet.group, group);
    }
    menu.replaceChildren(...groups.values());
    menu.value = open.id;
  }
}

function lessonSheets(lesson: Lesson): Sheet[] {
  const group = "Course";
  const exercises = lesson.steps.flatMap((step) => {
    if (!step.exercise) return [];
    const { number, start } = step.exercise;
    return { id: `exercise-${number}`, group, title: `Exercise ${number}: ${step.title}`, original: `${start}\n# Your answer:\n`, lesson, step };
  });
  return [{ id: `lesson-${lesson.number}`, group, title: `Lesson ${lesson.number}: ${lesson.title}`, original: lesson.script, lesson }, ...exercises];
}
