// The editor of one file, which keeps what the server says about it up to date.

import { setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { EditorView } from "@codemirror/view";
import type * as lsp from "vscode-languageserver-types";

import type { Connection } from "../connection";
import { uriOf } from "../program";
import { atomMarks } from "./atoms";
import { lintsOf } from "./diagnostics";
import { hintWidgets } from "./hints";
import { Layer } from "./layer";
import { lensRows } from "./lenses";
import { changesOf, spanOf, wholeRange } from "./positions";
import { editing } from "./setup";

/** The pause in typing after which the server gets the text. */
const TYPING_MILLISECONDS = 120;

const lenses = new Layer();
const hints = new Layer();
const atoms = new Layer();

export interface Listeners {
  onEdit: () => void;
  onDiagnostics: () => void;
  onCommand: (command: lsp.Command) => void;
}

export class FileEditor {
  readonly view: EditorView;
  readonly uri: string;
  diagnostics: Diagnostic[] = [];
  /** When its text last changed. */
  modified = Date.now();

  private timer: ReturnType<typeof setTimeout> | undefined;
  private published: lsp.Diagnostic[] = [];

  constructor(
    readonly name: string,
    text: string,
    private readonly connection: Connection,
    private readonly listeners: Listeners,
  ) {
    this.uri = uriOf(name);
    this.view = new EditorView({
      doc: text,
      extensions: [
        editing,
        connection.client.plugin(this.uri, "qasp"),
        [lenses, hints, atoms].map((layer) => layer.extension),
        EditorView.contentAttributes.of({ "aria-label": `Text of ${name}` }),
        EditorView.updateListener.of(({ docChanged }) => {
          if (!docChanged) return;
          this.modified = Date.now();
          this.refresh(TYPING_MILLISECONDS);
          listeners.onEdit();
        }),
      ],
    });
    this.refresh();
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Asks for the lenses, hints and colours again. Calls that come close together count as one. */
  refresh(delay = 0): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.fetchLayers(), delay);
  }

  /** Shows the diagnostics once their fixes are known, unless the text has changed since. */
  async showDiagnostics(found: lsp.Diagnostic[], version: number | undefined): Promise<void> {
    const file = this.connection.client.workspace.getFile(this.uri);
    const text = this.view.state.doc;
    // No version is sent when a file is closed, and this one may have its name.
    if (file?.version !== version || file?.doc !== text) return;
    this.published = found;
    const params = { range: wholeRange(text), context: { diagnostics: [], only: ["quickfix"] } };
    const actions =
      found.length === 0 ? [] : await this.ask<lsp.CodeAction>("codeAction", params).catch(() => []);
    if (this.view.state.doc !== text || this.published !== found) return;
    this.diagnostics = lintsOf(this.uri, text, found, actions);
    this.view.dispatch(setDiagnostics(this.view.state, this.diagnostics));
    this.listeners.onDiagnostics();
  }

  /** Whether the server offers to run the file, which it does not for a part of another program. */
  async canRun(): Promise<boolean> {
    return (await this.ask("codeLens")).length > 0;
  }

  apply(edits: lsp.TextEdit[]): void {
    this.view.dispatch({ changes: changesOf(this.view.state.doc, edits) });
  }

  /** Selects the range, or the span of offsets, and takes the focus. */
  select(place: lsp.Range | { from: number; to: number }): void {
    const { doc } = this.view.state;
    const { from, to } = "start" in place ? spanOf(doc, place) : place;
    const selection = { anchor: Math.min(from, doc.length), head: Math.min(to, doc.length) };
    this.view.dispatch({ selection, effects: EditorView.scrollIntoView(selection.anchor, { y: "center" }) });
    this.view.focus();
  }

  /** Closes the file in the server too. */
  dispose(): void {
    clearTimeout(this.timer);
    this.view.destroy();
  }

  private fetchLayers(): void {
    void lenses.refresh(this.view, async (text) =>
      lensRows(text, await this.ask<lsp.CodeLens>("codeLens"), this.listeners.onCommand),
    );
    void hints.refresh(this.view, async (text) =>
      hintWidgets(text, await this.ask<lsp.InlayHint>("inlayHint", { range: wholeRange(text) })),
    );
    void atoms.refresh(this.view, async (text) => {
      const tokens = await this.connection.request<lsp.SemanticTokens | null>(
        "textDocument/semanticTokens/full",
        {
          textDocument: { uri: this.uri },
        },
      );
      const legend = this.connection.client.serverCapabilities?.semanticTokensProvider?.legend;
      return atomMarks(text, tokens?.data ?? [], legend?.tokenModifiers ?? []);
    });
  }

  private async ask<Item>(feature: string, params: object = {}): Promise<Item[]> {
    const about = { textDocument: { uri: this.uri }, ...params };
    return (await this.connection.request<Item[] | null>(`textDocument/${feature}`, about)) ?? [];
  }
}
