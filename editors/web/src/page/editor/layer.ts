// Decorations that come from the server, and move with the text until it sends new ones.

import { StateEffect, StateField, type Extension, type Range, type Text } from "@codemirror/state";
import { Decoration, EditorView, type DecorationSet } from "@codemirror/view";

export class Layer {
  readonly extension: Extension;

  private readonly replace = StateEffect.define<DecorationSet>();

  constructor() {
    this.extension = StateField.define<DecorationSet>({
      create: () => Decoration.none,
      update: (shown, { changes, effects }) =>
        effects.find((effect) => effect.is(this.replace))?.value ?? shown.map(changes),
      provide: (field) => EditorView.decorations.from(field),
    });
  }

  /** Shows what `fetch` gives for the text, unless that changes meanwhile: the edit asks again. */
  async refresh(view: EditorView, fetch: (text: Text) => Promise<Range<Decoration>[]>): Promise<void> {
    const text = view.state.doc;
    // The page tells once that the server has stopped.
    const ranges = await fetch(text).catch(() => []);
    if (view.state.doc === text) view.dispatch({ effects: this.replace.of(Decoration.set(ranges, true)) });
  }
}
