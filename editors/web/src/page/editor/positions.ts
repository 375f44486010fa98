// From the protocol's positions to CodeMirror's offsets, and back. Both count in UTF-16.

import type { ChangeSpec, Text } from "@codemirror/state";
import type { Position, Range, TextEdit } from "vscode-languageserver-types";

/** A position past the end of its line, or of the text, is that end. */
export function offsetOf(text: Text, { line, character }: Position): number {
  if (line >= text.lines) return text.length;
  const { from, to } = text.line(line + 1);
  return Math.min(from + character, to);
}

export function spanOf(text: Text, { start, end }: Range): { from: number; to: number } {
  return { from: offsetOf(text, start), to: offsetOf(text, end) };
}

export function wholeRange(text: Text): Range {
  return {
    start: { line: 0, character: 0 },
    end: { line: text.lines - 1, character: text.line(text.lines).length },
  };
}

export function changesOf(text: Text, edits: TextEdit[]): ChangeSpec {
  return edits.map(({ range, newText }) => ({ ...spanOf(text, range), insert: newText }));
}
