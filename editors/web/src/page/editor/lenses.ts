// Lenses: a row of commands above a line.

import type { Range, Text } from "@codemirror/state";
import { Decoration, WidgetType } from "@codemirror/view";
import type { CodeLens, Command } from "vscode-languageserver-types";

import { button, fill, html } from "../../../../vscode/src/webview/dom";
import { offsetOf } from "./positions";

class LensRow extends WidgetType {
  constructor(
    private readonly commands: Command[],
    private readonly execute: (command: Command) => void,
  ) {
    super();
  }

  override eq(other: LensRow): boolean {
    return JSON.stringify(other.commands) === JSON.stringify(this.commands);
  }

  toDOM(): HTMLElement {
    const row = html("div", { class: "lenses" });
    this.updateDOM(row);
    return row;
  }

  /** The row is kept, so that the focus stays when Run becomes Stop. */
  override updateDOM(row: HTMLElement): boolean {
    const lens = (command: Command, index: number): HTMLElement =>
      button(command.title, () => this.execute(command), { "data-key": index });
    fill(row, ...this.commands.map(lens));
    return true;
  }
}

export function lensRows(
  text: Text,
  lenses: CodeLens[],
  execute: (command: Command) => void,
): Range<Decoration>[] {
  const rows = new Map<number, Command[]>();
  for (const { range, command } of lenses) {
    const start = offsetOf(text, { line: range.start.line, character: 0 });
    if (command) rows.set(start, [...(rows.get(start) ?? []), command]);
  }
  return [...rows].map(([start, commands]) =>
    Decoration.widget({ widget: new LensRow(commands, execute), block: true, side: -1 }).range(start),
  );
}
