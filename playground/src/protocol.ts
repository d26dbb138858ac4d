// What the page and the engine say to each other. The Go side is in ../internal/engine.

/** A width is the room for a picture, in pixels. */
export type Request =
  | { kind: "parse" | "form" | "lesson"; text: string }
  | { kind: "run" | "enter"; text: string; width?: number }
  | { kind: "check"; text: string; width?: number; exercise: string; lesson?: string };

/** The user's own files, by their names. */
export type FileSet = Map<string, Uint8Array<ArrayBuffer>>;

/** The engine, packed with Brotli, and the WebAssembly that unpacks it. */
export type Program = Record<"packed" | "unpacker", ArrayBuffer>;

export type ToWorker = Request | { kind: "stop" } | { kind: "start"; program: Program } | { kind: "files"; files: FileSet };

/** An answer to a request. Text may hold a terminal's colour codes; that of a figure is SVG. */
export type Reply =
  | { kind: "text" | "command" | "fault" | "progress" | "form" | "wrong" | "figure"; text: string }
  | { kind: "right" | "unfinished" | "stopped" }
  | { kind: "table"; table: Table }
  | { kind: "marks"; marks: Mark[] }
  | { kind: "lesson"; lesson: Lesson }
  /** The text is the file's name, and the data are in base 64. */
  | { kind: "file"; text: string; data?: string };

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
  /** It is 0 for a teacher's own. */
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
  /** It is empty if the teacher has hidden it. */
  solution: string;
}
