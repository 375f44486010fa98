// The files of the program on show, each in its editor, and the tabs that choose among them.

import type * as lsp from "vscode-languageserver-types";

import { arrowKeys, button, fill } from "../../../vscode/src/webview/dom";
import type { Connection } from "./connection";
import { FileEditor } from "./editor/fileEditor";
import { element } from "./elements";
import { showProblems } from "./problems";
import { nameOf, type Program, type SourceFile } from "./program";

/** `FileChangeType.Changed`. The server looks for itself whether a file is still there. */
const CHANGED = 2;

export interface Listeners {
  /** The user has changed a text, or which files there are. */
  onChange: () => void;
  /** Another file is on show. */
  onShow: () => void;
  onCommand: (command: lsp.Command) => void;
}

export class Workspace {
  editors: FileEditor[] = [];
  active: FileEditor | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly listeners: Listeners,
  ) {
    arrowKeys(element("tabs"), "button", "horizontal");
    connection.on(
      "textDocument/publishDiagnostics",
      ({ uri, diagnostics, version }: { uri: string; diagnostics: lsp.Diagnostic[]; version?: number }) =>
        this.at(uri)?.showDiagnostics(diagnostics, version),
    );
    for (const feature of ["codeLens", "inlayHint", "semanticTokens"])
      connection.on(`workspace/${feature}/refresh`, () => this.refresh());
    connection.on("workspace/applyEdit", ({ edit }: { edit: lsp.WorkspaceEdit }) => {
      for (const [uri, edits] of Object.entries(edit.changes ?? {})) this.at(uri)?.apply(edits);
      return { applied: true };
    });
    connection.client.workspace.displayFile = (uri) => {
      const editor = this.at(uri);
      if (editor) this.show(editor);
      editor?.view.focus();
      return Promise.resolve(editor?.view ?? null);
    };
  }

  get program(): Program {
    return { files: this.editors.map(({ name, text }) => ({ name, text })), active: this.active?.name ?? "" };
  }

  at(uri: string): FileEditor | undefined {
    return this.editors.find(({ name }) => name === nameOf(uri));
  }

  /** Replaces all files. */
  load({ files, active }: Program): void {
    const before = this.editors;
    for (const editor of before) editor.dispose();
    this.editors = files.map((file) => this.createEditor(file));
    this.tellServerOf([...before, ...this.editors]);
    this.show(this.editors.find(({ name }) => name === active));
  }

  /** Adds a file, in the place of `replaced` if that is given, and shows it. */
  put(file: SourceFile, replaced?: FileEditor): void {
    replaced?.dispose();
    const editor = this.createEditor(file);
    this.editors.splice(replaced ? this.editors.indexOf(replaced) : Infinity, 1, editor);
    this.tellServerOf(replaced ? [replaced, editor] : [editor]);
    this.show(editor);
    this.listeners.onChange();
  }

  remove(editor: FileEditor): void {
    this.editors = this.editors.filter((other) => other !== editor);
    editor.dispose();
    this.tellServerOf([editor]);
    this.show(this.editors[0]);
    this.listeners.onChange();
  }

  show(shown: FileEditor | undefined): void {
    this.active = shown;
    for (const editor of this.editors) editor.view.dom.toggleAttribute("data-hidden", editor !== shown);
    this.draw();
    this.listeners.onShow();
  }

  refresh(): void {
    for (const editor of this.editors) editor.refresh();
  }

  private createEditor({ name, text }: SourceFile): FileEditor {
    const editor = new FileEditor(name, text, this.connection, {
      onEdit: () => {
        // A change in one file can change what the others are.
        for (const other of this.editors) if (other !== editor) other.refresh(500);
        this.listeners.onChange();
      },
      onDiagnostics: () => this.draw(),
      onCommand: this.listeners.onCommand,
    });
    element("editors").append(editor.view.dom);
    return editor;
  }

  private tellServerOf(editors: FileEditor[]): void {
    const changes = editors.map(({ uri }) => ({ uri, type: CHANGED }));
    this.connection.client.notification("workspace/didChangeWatchedFiles", { changes });
    this.refresh();
  }

  private draw(): void {
    const tab = (editor: FileEditor, index: number): HTMLElement =>
      button(editor.name, () => this.show(editor), {
        role: "tab",
        class: editor.diagnostics.some(({ severity }) => severity === "error") && "has-errors",
        "data-key": index,
        "aria-selected": editor === this.active,
        tabindex: editor === this.active ? 0 : -1,
      });
    fill(element("tabs"), ...this.editors.map(tab));
    showProblems(this.editors, (editor) => this.show(editor));
  }
}
