// The text of a lesson or an exercise, beside the editor.
import type { LanguageSupport } from "@codemirror/language";
import { button, html, prose } from "./dom";
import { listing } from "./language";
import type { Exercise, Lesson, Step } from "./protocol";
import type { Sheet } from "./shelf";

export interface GuideActions {
  open(sheet: Sheet): void;
  /** Runs the editor's text as far as the end of a step of the lesson. */
  runUpTo(step: Step): void;
  /** Turns to the editor, on a screen that cannot show both. */
  write(): void;
}

export class Guide {
  constructor(private readonly panel: HTMLElement, private readonly language: LanguageSupport, private readonly actions: GuideActions) {}

  show({ lesson, step }: Sheet, next: Sheet | undefined) {
    this.panel.hidden = !lesson;
    if (!lesson) return;
    this.panel.replaceChildren(...(step?.exercise ? this.exercise(step, step.exercise) : this.reading(lesson)));
    if (next) this.panel.append(html("p", "onward", button(`${next.title} →`, "link", () => this.actions.open(next))));
    this.panel.scrollTop = 0;
  }

  private reading(lesson: Lesson): HTMLElement[] {
    const steps = lesson.steps.filter((step) => !step.exercise);
    const sections = steps.flatMap((step) => {
      const last = step.blocks.findLast((block) => block.Code);
      const blocks = step.blocks.flatMap((block) => {
        if (!block.Code) return html("p", "", ...prose(block.Text));
        const code = listing(block.Code, this.language);
        return block === last ? [code, button("Run to here", "small", () => this.actions.runUpTo(step))] : code;
      });
      return step.title ? [html("h3", "", step.title), ...blocks] : blocks;
    });
    return [html("p", "kicker", `Lesson ${lesson.number || ""}`), html("h2", "", lesson.title), ...sections];
  }

  private exercise(step: Step, exercise: Exercise): HTMLElement[] {
    const folded = (summary: string, content: HTMLElement) => html("details", "", html("summary", "", summary), content);
    return [
      html("p", "kicker", `Exercise ${exercise.number}`),
      html("h2", "", step.title),
      ...step.blocks.filter((block) => block.Text).map((block) => html("p", "", ...prose(block.Text))),
      button("Write my answer", "primary phone", () => this.actions.write()),
      ...exercise.hints.map((hint, i) => folded(`Hint ${i + 1}`, html("p", "", ...prose(hint)))),
      ...(exercise.solution ? [folded("A solution", listing(exercise.solution, this.language))] : []),
    ];
  }
}
