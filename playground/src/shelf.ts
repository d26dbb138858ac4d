// The models that the menu offers. Each keeps its own edits, so opening one never costs another.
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
  /** The file of a teacher's own lesson. */
  source?: string;
}

export const receivedGroup = "From links and files";

export const mine: Sheet = {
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
  private readonly course: Sheet[];
  private readonly examples: Sheet[];
  /** The lessons that teachers have set. */
  private readonly set: Sheet[] = [];

  constructor(catalogue: Catalogue, private readonly store: Store) {
    this.course = catalogue.lessons.flatMap((lesson) => lessonSheets(lesson, "Course", `lesson-${lesson.number}`, "exercise-"));
    this.examples = catalogue.examples.map(({ name, text }) => ({ id: name, group: "Examples", title: name.replaceAll("_", " "), original: text }));
  }

  get sheets(): Sheet[] {
    const received = this.store.list("links").map((id, i) => ({
      id,
      group: receivedGroup,
      title: this.store.get(`title/${id}`) ?? `Shared model ${i + 1}`,
      original: this.store.get(`original/${id}`) ?? "",
    }));
    return [mine, ...received, ...this.set, ...this.course, ...this.examples];
  }

  find(id: string | undefined): Sheet | undefined {
    return this.sheets.find((sheet) => sheet.id === id);
  }

  /** Returns the next lesson or exercise. */
  after(sheet: Sheet): Sheet | undefined {
    const { sheets } = this;
    const next = sheets[sheets.indexOf(sheet) + 1];
    return next?.lesson && next.source === sheet.source ? next : undefined;
  }

  /** Gives the text of a link or a file a sheet of its own, unless one shows it already. */
  receive(text: string, shown: (sheet: Sheet) => string, title?: string): Sheet {
    const known = this.sheets.find((sheet) => sheet.group === receivedGroup && shown(sheet) === text);
    if (known) return known;
    const id = this.enlist("links", "shared");
    this.store.set(`original/${id}`, text);
    if (title) this.store.set(`title/${id}`, title);
    return this.find(id) ?? mine;
  }

  /** Puts back the teachers' lessons of earlier visits. */
  async restore(read: (source: string) => Promise<Lesson>) {
    for (const id of this.store.list("lessons")) {
      const source = this.store.get(`lesson/${id}`) ?? "";
      await read(source).then((lesson) => this.receiveLesson(source, lesson), () => {});
    }
  }

  /** Returns the sheets of a teacher's lesson. One that differs at all from those that are here gets its own. */
  receiveLesson(source: string, lesson: Lesson): Sheet[] {
    if (!this.set.some((sheet) => sheet.source === source)) {
      const id = this.store.list("lessons").find((id) => this.store.get(`lesson/${id}`) === source) ?? this.enlist("lessons", "set");
      this.store.set(`lesson/${id}`, source);
      const earlier = new Set(this.set.filter((sheet) => sheet.lesson?.title === lesson.title).map((sheet) => sheet.source)).size;
      const group = earlier > 0 ? `${lesson.title} (version ${earlier + 1})` : lesson.title;
      this.set.push(...lessonSheets(lesson, group, id, `${id}.`).map((sheet) => ({ ...sheet, source })));
    }
    return this.set.filter((sheet) => sheet.source === source);
  }

  private enlist(list: string, stem: string): string {
    const ids = this.store.list(list);
    const id = `${stem}-${ids.length + 1}`;
    this.store.set(list, [...ids, id].join("\n"));
    return id;
  }
}

function lessonSheets(lesson: Lesson, group: string, id: string, exerciseStem: string): Sheet[] {
  const exercises = lesson.steps.flatMap((step) => {
    if (!step.exercise) return [];
    const { number, start } = step.exercise;
    return { id: exerciseStem + number, group, title: `Exercise ${number}: ${step.title}`, original: `${start}\n# Your answer:\n`, lesson, step };
  });
  if (exercises.length === lesson.steps.length) return exercises;
  const title = lesson.number > 0 ? `Lesson ${lesson.number}: ${lesson.title}` : lesson.title;
  return [{ id, group, title, original: lesson.script, lesson }, ...exercises];
}
