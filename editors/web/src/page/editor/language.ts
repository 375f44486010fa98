// Colours for the text, which need no server. The server's tokens add whose atoms are whose.

import { HighlightStyle, StreamLanguage, syntaxHighlighting, type StringStream } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

/** The first pattern that matches names the token. */
const TOKENS: [RegExp, string | null][] = [
  [/^%@(exists|forall|alternate|repeat|end|observe|constraints?|global)\b/, "keyword"],
  [/^%\s*qasp(-board)?:.*/, "meta"],
  [/^%.*/, "comment"],
  [/^"([^"\\]|\\.)*"?/, "string"],
  [/^(#\w+|[∀∃]|:-|:~|(not|_exists|_forall|_quantify)(?![\w']))/, "keyword"],
  [/^[_']*[a-z][\w']*/, null],
  [/^[_'A-Z][\w']*/, "variableName"],
  [/^\d\w*/, "number"],
];

/** As in clingo, block comments nest, and a lone `%` in one hides the rest of its line. */
function token(stream: StringStream, state: { commentDepth: number }): string | null {
  if (stream.match("%*")) {
    state.commentDepth++;
    return "comment";
  }
  if (state.commentDepth > 0) {
    if (stream.match("*%")) state.commentDepth--;
    else if (stream.next() === "%") stream.skipToEnd();
    return "comment";
  }
  for (const [pattern, name] of TOKENS) if (stream.match(pattern)) return name;
  stream.next();
  return null;
}

export const qasp: Extension = [
  StreamLanguage.define({
    name: "qasp",
    startState: () => ({ commentDepth: 0 }),
    token,
    languageData: { commentTokens: { line: "%" }, closeBrackets: { brackets: ["(", "[", "{", '"'] } },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.keyword, class: "token-keyword" },
      { tag: tags.meta, class: "token-string" },
      { tag: tags.comment, class: "token-comment" },
      { tag: tags.string, class: "token-string" },
      { tag: tags.variableName, class: "token-variable" },
      { tag: tags.number, class: "token-number" },
    ]),
  ),
];
