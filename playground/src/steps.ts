// Finds where a step of a lesson ends in the student's copy of its script, whatever they have changed.
import type { Lesson, Step } from "./protocol";

interface Line {
  /** The words and signs of the line, without its comment. */
  words: string[];
  from: number;
  to: number;
}

function codeLines(text: string): Line[] {
  return [...text.matchAll(/.+/g)]
    .map(({ 0: line, index }) => {
      const words = (line.match(/"[^"]*"|#.*|[\p{L}\p{N}_]+|\S/gu) ?? []).filter((word) => !word.startsWith("#"));
      return { words, from: index, to: index + line.length };
    })
    .filter(({ words }) => words.length > 0);
}

/** Returns the share of their words that two lines have in common, less a half: so unlike lines are better left unpaired. */
function likeness(a: Line, b: Line): number {
  const shared = (one: Line, other: Line) => one.words.filter((word) => other.words.includes(word)).length;
  return (shared(a, b) + shared(b, a)) / (a.words.length + b.words.length) - 0.5;
}

/** Returns, for each number of the student's first lines, how well they can be paired in order with the given lines. */
function pairings(given: Line[], own: Line[]): number[] {
  let best = [0, ...own.map(() => 0)];
  for (const line of given) {
    const next = [0];
    own.forEach((other, j) => next.push(Math.max(best[j + 1] ?? 0, next[j] ?? 0, (best[j] ?? 0) + likeness(line, other))));
    best = next;
  }
  return best;
}

/** Cuts the text where the part before is most like the steps so far and the rest like the others. Added lines go with the step above. */
export function endOfStep(lesson: Lesson, last: Step, text: string): number {
  const linesOf = (steps: Step[]) => codeLines(steps.flatMap((step) => (step.exercise ? [] : step.blocks.map((block) => block.Code))).join(""));
  const count = lesson.steps.indexOf(last) + 1;
  const own = codeLines(text);
  const before = pairings(linesOf(lesson.steps.slice(0, count)), own);
  const after = pairings(linesOf(lesson.steps.slice(count)).reverse(), own.toReversed()).reverse();
  const scores = before.map((score, cut) => score + (after[cut] ?? 0));
  const best = Math.max(...scores);
  return own[scores.findLastIndex((score) => score > best - 1e-9) - 1]?.to ?? 0;
}
