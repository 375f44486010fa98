// Inlay hints: the policy, beside the atoms that it sets.

import { LSPPlugin } from "@codemirror/lsp-client";
import type { Range, Text } from "@codemirror/state";
import { Decoration, WidgetType, type EditorView } from "@codemirror/view";
import type { InlayHint } from "vscode-languageserver-types";

import { html } from "../../../../vscode/src/webview/dom";
import { offsetOf } from "./positions";

class Hint extends WidgetType {
  constructor(private readonly hint: InlayHint) {
    super();
  }

  override eq({ hint }: Hint): boolean {
    return (
      JSON.stringify([hint.label, hint.tooltip]) === JSON.stringify([this.hint.label, this.hint.tooltip])
    );
  }

  toDOM(view: EditorView): HTMLElement {
    const { label, tooltip = "" } = this.hint;
    const markup = LSPPlugin.get(view)?.docToHTML(tooltip) ?? "";
    const title = new DOMParser().parseFromString(markup.replaceAll("<br>", "\n"), "text/html").body
      .textContent;
    const text = typeof label === "string" ? label : label.map((part) => part.value).join("");
    return html("span", { class: "hint", title: title.trim() }, text);
  }
}

export function hintWidgets(text: Text, hints: InlayHint[]): Range<Decoration>[] {
  return hints.map((hint) =>
    Decoration.widget({ widget: new Hint(hint), side: 1 }).range(offsetOf(text, hint.position)),
  );
}
