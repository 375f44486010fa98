// The list below the editor: every file's diagnostics, with a button for each fix. It needs no mouse to hover with.

import type { Diagnostic } from "@codemirror/lint";

import { button, fill, html } from "../../../vscode/src/webview/dom";
import { withCode } from "./editor/diagnostics";
import type { FileEditor } from "./editor/fileEditor";
import { element } from "./elements";

const MAX_SHOWN = 50;
const ORDER = ["error", "warning", "info", "hint"];

export function showProblems(editors: FileEditor[], show: (editor: FileEditor) => void): void {
  const row = (editor: FileEditor, diagnostic: Diagnostic): HTMLElement => {
    const { from, to, severity, message, actions = [] } = diagnostic;
    const { doc } = editor.view.state;
    const place = `${editors.length > 1 ? `${editor.name}:` : "line "}${doc.lineAt(Math.min(from, doc.length)).number}`;
    const inEditor = (action: () => void) => (): void => {
      show(editor);
      action();
    };
    return html(
      "li",
      { class: severity },
      html("strong", {}, severity),
      button(
        place,
        inEditor(() => editor.select(diagnostic)),
        { class: "link" },
      ),
      html("span", {}, ...withCode(message)),
      ...actions.map(({ name, apply }) =>
        button(
          name,
          inEditor(() => apply(editor.view, from, to)),
          { class: "fix" },
        ),
      ),
    );
  };
  const all = editors
    .flatMap((editor) => editor.diagnostics.map((diagnostic) => ({ editor, diagnostic })))
    .sort(
      (left, right) => ORDER.indexOf(left.diagnostic.severity) - ORDER.indexOf(right.diagnostic.severity),
    );
  fill(
    element("problems"),
    ...all.slice(0, MAX_SHOWN).map(({ editor, diagnostic }) => row(editor, diagnostic)),
    all.length > MAX_SHOWN && html("li", {}, `and ${all.length - MAX_SHOWN} more`),
  );
}
