// What every editor of the page has: CodeMirror's own features, and those of its language client.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import {
  findReferencesKeymap,
  formatKeymap,
  hoverTooltips,
  jumpToDefinitionKeymap,
  renameKeymap,
  serverCompletion,
  signatureHelp,
} from "@codemirror/lsp-client";
import { highlightSelectionMatches, searchKeymap } from "@codemirror/search";
import { Prec, type Extension } from "@codemirror/state";
import {
  activateHover,
  drawSelection,
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
} from "@codemirror/view";

import { qasp } from "./language";

function hoverAtCursor(view: EditorView): boolean {
  activateHover(view, view.state.selection.main.head, 1, {
    until: ({ selection }) => selection !== undefined,
  });
  return true;
}

/** Tab is not bound, so that it leaves the editor. */
export const editing: Extension = [
  qasp,
  lineNumbers(),
  history(),
  drawSelection(),
  highlightSpecialChars(),
  highlightSelectionMatches(),
  bracketMatching(),
  closeBrackets(),
  EditorView.lineWrapping,
  // The page runs the program on Mod-Enter, where CodeMirror would add a line.
  Prec.high(keymap.of([{ key: "Mod-Enter", run: () => true }])),
  keymap.of([
    { key: "Mod-i", run: hoverAtCursor },
    ...closeBracketsKeymap,
    ...defaultKeymap,
    ...searchKeymap,
    ...historyKeymap,
    ...lintKeymap,
  ]),
];

export const languageFeatures: Extension[] = [
  [serverCompletion(), hoverTooltips(), signatureHelp()],
  [keymap.of([...formatKeymap, ...renameKeymap, ...jumpToDefinitionKeymap, ...findReferencesKeymap])],
];
