// The editor of the model, and the viewer of its reformulation. Their colours are in page.css.
import { autocompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, type LanguageSupport } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightActiveLineGutter, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import type { Mark } from "./protocol";

export class Editor {
  private readonly view: EditorView;

  private constructor(parent: HTMLElement, private readonly extensions: Extension) {
    this.view = new EditorView({ parent, extensions });
  }

  static forWriting(parent: HTMLElement, language: LanguageSupport, changed: () => void): Editor {
    return new Editor(parent, [
      common(language, "Model"),
      lintGutter(),
      highlightActiveLineGutter(),
      history(),
      bracketMatching(),
      autocompletion({ activateOnTyping: false, icons: false }),
      // Tab is left to move the focus, and Mod-Enter to run.
      keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap, ...lintKeymap]),
      EditorView.updateListener.of((update) => update.docChanged && changed()),
    ]);
  }

  static forReading(parent: HTMLElement, language: LanguageSupport): Editor {
    return new Editor(parent, [common(language, "Reformulation"), EditorState.readOnly.of(true)]);
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Shows another text, with a history of its own. */
  open(text: string) {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
    this.view.dispatch({ effects: EditorView.scrollIntoView(0) });
  }

  /** Changes the text, or a part of it, in a way that can be undone. */
  replace(text: string, from = 0, to = this.view.state.doc.length) {
    this.view.dispatch({ changes: { from, to, insert: text } });
  }

  mark(marks: Mark[]) {
    const { state } = this.view;
    const diagnostics = marks.map(({ from, to, message }) => ({
      from,
      to: to > from ? to : state.doc.lineAt(from).to,
      message,
      severity: "error" as const,
    }));
    this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  reveal(offset: number) {
    this.view.dispatch({ effects: EditorView.scrollIntoView(offset, { yMargin: 40 }) });
  }
}

function common(language: LanguageSupport, label: string): Extension {
  return [language, lineNumbers(), EditorView.lineWrapping, highlightSpecialChars(), EditorView.contentAttributes.of({ "aria-label": label })];
}
