// The server's diagnostics with their fixes, in the form of CodeMirror's linter.

import type { Action, Diagnostic } from "@codemirror/lint";
import type { Text } from "@codemirror/state";
import type * as lsp from "vscode-languageserver-types";

import { html, type Child } from "../../../../vscode/src/webview/dom";
import { changesOf, spanOf } from "./positions";

const SEVERITIES = ["error", "warning", "info", "hint"] as const;

/** A message, with what it puts between backticks as code. */
export function withCode(message: string): Child[] {
  return message.split(/`([^`\n]+)`/).map((part, index) => (index % 2 === 1 ? html("code", {}, part) : part));
}

/** `actions` are those of the whole file at `uri`, whose text is `text`. */
export function lintsOf(
  uri: string,
  text: Text,
  found: lsp.Diagnostic[],
  actions: lsp.CodeAction[],
): Diagnostic[] {
  const keyOf = ({ range, message }: lsp.Diagnostic): string =>
    JSON.stringify([spanOf(text, range), message]);
  const fixes = new Map<string, Action[]>();
  for (const { title, edit, diagnostics = [] } of actions) {
    const fix: Action = {
      name: title,
      apply(view) {
        // After an edit the places are no longer right, and new fixes are on their way.
        if (view.state.doc !== text) return;
        view.dispatch({ changes: changesOf(text, edit?.changes?.[uri] ?? []), userEvent: "input.fix" });
        view.focus();
      },
    };
    for (const key of diagnostics.map(keyOf)) fixes.set(key, [...(fixes.get(key) ?? []), fix]);
  }
  return found.map((diagnostic) => {
    const message = typeof diagnostic.message === "string" ? diagnostic.message : diagnostic.message.value;
    return {
      ...spanOf(text, diagnostic.range),
      severity: SEVERITIES[(diagnostic.severity ?? 1) - 1] ?? "error",
      message,
      renderMessage: () => html("span", {}, ...withCode(message)),
      actions: fixes.get(keyOf(diagnostic)) ?? [],
    };
  });
}
