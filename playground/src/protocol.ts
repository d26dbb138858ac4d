// What the page and the engine say to each other. The Go side is in ../internal/engine.

export type Request =
  | { kind: "run" | "parse" | "enter" | "form"; text: string }
  | { kind: "check"; text: string; exercise: string };

export type ToWorker = Request | { kind: "stop" } | { kind: "start"; module: WebAssembly.Module };

/** An answer to a request. Text may hold a terminal's colour codes. */
export type Reply =
  | { kind: "text" | "command" | "fault" | "progress" | "form" | "wrong" | "figure"; text: string }
  | { kind: "right" | "unfinished" }
  | { kind: "table"; table: Table }
  | { kind: "marks"; marks: Mark[] };

export type FromWorker = Reply | { kind: "ready" } | { kind: "done" } | { kind: "crashed" };

export interface Table {
  header: string[] | null;
  rows: string[][];
  firstFigure: number;
}

export interface Mark {
  from: number;
  to: number;
  message: string;
}

export interface Catalogue {
  lessons: Lesson[];
  examples: { name: string; text: string }[];
  words: Words;
}

export type Words = Record<"keywords" | "commands" | "functions" | "cones" | "forms", string[]>;

export interface Lesson {
  number: number;
  title: string;
  script: string;
  steps: Step[];
}

export interface Step {
  title: string;
  blocks: { Text: string; Code: string }[];
  exercise?: Exercise;
}

export interface Exercise {
  number: string;
  start: string;
  hints: string[];
  solution: string;
}
