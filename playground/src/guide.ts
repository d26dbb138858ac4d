// The text of a lesson or an exercise, beside the editor.
import type { LanguageSupport } from "@codemirror/language";
import { button, html, prose } from "./dom";
import { listing } from "./language";
import type { Exercise, Lesson, Step } from "./protocol";
import type { Sheet } from "./shelf";

export interface GuideActions {
  open(sheet: Sheet): void;
  /** Runs the editor's text up to the comment that opens one of these steps. */
  runUpTo(later: Step[]): void;
  check(exercise: Exercise): void;
}

export class Guide {
  private readonly verdict = html("p", "verdict");

  constructor(private readonly panel: HTMLElement, private readonly language: LanguageSupport, private readonly actions: GuideActions) {
    this.verdict.setAttribute("role", "status");
  }

  show({ lesson, step }: Sheet, next: Sheet | undefined) {
    this.panel.hidden = !lesson;
    this.judge("", "");
    if (!lesson) return;
    this.panel.replaceChildren(...(step?.exercise ? this.exercise(step, step.exercise) : this.reading(lesson)));
    if (next) this.panel.append(html("p", "onward", button(`${next.title} →`, "link", () => this.actions.open(next))));
    this.panel.scrollTop = 0;
  }

  judge(mood: "" | "right" | "wrong", text: string) {
    this.verdict.className = `verdict ${mood}`;
    this.verdict.replaceChildren(...(text ? prose(text) : []));
    if (text) this.verdict.scrollIntoView({ block: "nearest" });
  }

  private reading(lesson: Lesson): HTMLElement[] {
    const steps = lesson.steps.filter((step) => !step.exercise);
    const sections = steps.flatMap((step, i) => {
      const last = step.blocks.findLast((block) => block.Code);
      const blocks = step.blocks.flatMap((block) => {
        if (!block.Code) return html("p", "", ...prose(block.Text));
        const code = listing(block.Code, this.language);
        return block === last ? [code, button("Run to here", "small", () => this.actions.runUpTo(steps.slice(i + 1)))] : code;
      });
      return [html("h3", "", step.title), ...blocks];
    });
    return [html("p", "kicker", `Lesson ${lesson.number}`), html("h2", "", lesson.title), ...sections];
  }

  private exercise(step: Step, exercise: Exercise): HTMLElement[] {
    const folded = (summary: string, content: HTMLElement) => html("details", "", html("summary", "", summary), content);
    return [
      html("p", "kicker", `Exercise ${exercise.number}`),
      html("h2", "", step.title),
      ...step.blocks.filter((block) => block.Text).map((block) => html("p", "", ...prose(block.Text))),
      button("Check my answer", "primary", () => this.actions.check(exercise)),
      this.verdict,
      ...exercise.hints.map((hint, i) => folded(`Hint ${i + 1}`, html("p", "", ...prose(hint)))),
      folded("A solution", listing(exercise.solution, this.language)),
    ];
  }
}
