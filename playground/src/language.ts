// Highlighting and completion for .gdp. The words come from the engine's own tables.
import { completeAnyWord, completeFromList } from "@codemirror/autocomplete";
import { LanguageSupport, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { classHighlighter, highlightCode } from "@lezer/highlight";
import { html } from "./dom";
import type { Words } from "./protocol";

export function gdpLanguage(words: Words): LanguageSupport {
  function token(stream: StringStream): string | null {
    if (stream.eatSpace()) return null;
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^"(\\.|[^"\\])*"?/)) return "string";
    if (stream.match("..")) return null;
    if (stream.match(/^(\d+(\.(?!\.)\d*)?|\.\d+)(e[-+]?\d+)?/i)) return "number";
    if (!stream.match(/^[\p{L}_][\p{L}\d_]*/u)) {
      stream.next();
      return null;
    }
    const word = stream.current();
    const opensStatement = /(^|[;{])\s*$/.test(stream.string.slice(Math.max(0, stream.start - 80), stream.start));
    if (words.keywords.includes(word)) return "keyword";
    if (opensStatement && words.commands.includes(word)) return "meta";
    if (words.cones.includes(word) || (words.functions.includes(word) && stream.peek() === "(")) return "typeName";
    return null;
  }
  const language = StreamLanguage.define({ token, languageData: { commentTokens: { line: "#" } } });
  const known = completeFromList([...words.keywords, ...words.commands, ...words.functions, ...words.cones]);
  return new LanguageSupport(language, [
    syntaxHighlighting(classHighlighter),
    language.data.of({ autocomplete: known }),
    language.data.of({ autocomplete: completeAnyWord }),
  ]);
}

/** Returns highlighted code that is only for reading. */
export function listing(code: string, { language }: LanguageSupport): HTMLElement {
  let line = html("div", "");
  const block = html("pre", "listing", line);
  const text = code.trimEnd();
  highlightCode(
    text,
    language.parser.parse(text),
    classHighlighter,
    (piece, classes) => line.append(html("span", classes, piece)),
    () => block.append((line = html("div", ""))),
  );
  return block;
}
