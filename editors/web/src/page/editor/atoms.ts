// Colours each quantified atom by its player, from the server's semantic tokens.

import type { Range, Text } from "@codemirror/state";
import { Decoration } from "@codemirror/view";

import { offsetOf } from "./positions";

/** A token is five numbers: its line and column, from the token before; its length; its type; its modifiers as bits. */
const TOKEN_LENGTH = 5;

export function atomMarks(text: Text, data: number[], modifiers: string[]): Range<Decoration>[] {
  const marks = modifiers.map((name) => Decoration.mark({ class: `atom-${name}` }));
  const ranges: Range<Decoration>[] = [];
  let line = 0;
  let character = 0;
  for (let at = 0; at < data.length; at += TOKEN_LENGTH) {
    const [lines = 0, columns = 0, length = 0, , bits = 0] = data.slice(at, at + TOKEN_LENGTH);
    line += lines;
    character = lines === 0 ? character + columns : columns;
    const mark = marks.find((_, bit) => bits & (1 << bit));
    const from = offsetOf(text, { line, character });
    if (mark && length > 0) ranges.push(mark.range(from, from + length));
  }
  return ranges;
}
