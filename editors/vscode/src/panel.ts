// The extension's side of the policy panel: it passes the page's requests on, and does what a page may not.

import * as vscode from "vscode";

import { report } from "./notify";
import {
  messageOf,
  type Export,
  type FromPanel,
  type Location,
  type RunId,
  type Status,
  type ToPanel,
} from "./protocol";
import type { Server } from "./server";

const VIEW_TYPE = "qasp.policy";

export class Panel {
  private static current: Panel | undefined;

  private readonly pending = new Map<number, vscode.CancellationTokenSource>();

  /** Shows `run` in the one panel, and runs it if it has no result yet. */
  static async open(server: Server, context: vscode.ExtensionContext, run: RunId): Promise<void> {
    const status = await server.request<Status>("qasp/result", run);
    const exact = { uri: run.uri, run: status.run };
    const options = { enableFindWidget: true, retainContextWhenHidden: true };
    Panel.current ??= new Panel(
      server,
      context,
      exact,
      vscode.window.createWebviewPanel(VIEW_TYPE, "Policy", vscode.ViewColumn.Beside, options),
    );
    Panel.current.show(exact);
    Panel.current.view.reveal();
    if (status.state === "idle") await vscode.commands.executeCommand("qasp.run", exact);
  }

  /** Brings the panel back after a reload. The server has lost the result, so it runs again unless runs are manual. */
  static restoreAfterReload(server: Server, context: vscode.ExtensionContext): vscode.Disposable {
    const restore = async (view: vscode.WebviewPanel): Promise<void> => {
      const run = context.workspaceState.get<RunId>(VIEW_TYPE);
      const open = (uri: string): Thenable<unknown> =>
        vscode.workspace.openTextDocument(vscode.Uri.parse(uri)).then(undefined, () => undefined);
      if (!run || Panel.current || !(await open(run.uri))) return void view.dispose();
      await server.settled();
      (Panel.current = new Panel(server, context, run, view)).show(run);
      if (server.isRunning && vscode.workspace.getConfiguration("qasp").get("run") !== "manual")
        await vscode.commands.executeCommand("qasp.run", run);
    };
    return vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, { deserializeWebviewPanel: restore });
  }

  private constructor(
    private readonly server: Server,
    private readonly context: vscode.ExtensionContext,
    private run: RunId,
    private readonly view: vscode.WebviewPanel,
  ) {
    const { extensionUri } = context;
    const dist = vscode.Uri.joinPath(extensionUri, "dist");
    this.view.webview.options = { enableScripts: true, localResourceRoots: [dist] };
    this.view.iconPath = vscode.Uri.joinPath(extensionUri, "media", "icon.svg");
    this.view.webview.html = page(this.view.webview, dist);
    const listeners = vscode.Disposable.from(
      this.view.webview.onDidReceiveMessage((message: FromPanel) => this.receive(message).catch(report)),
      server.onStateChange(() => this.post({ kind: "reset" })),
      // The server forgets a closed file's runs, and so could not say when this one goes stale.
      vscode.workspace.onDidCloseTextDocument(({ uri }) => {
        if (uri.toString() === this.run.uri) this.post({ kind: "reset" });
      }),
      server.onStatus((status) => {
        if (status.uri === this.run.uri && status.run === this.run.run) this.post({ kind: "status", status });
      }),
    );
    this.view.onDidDispose(() => {
      Panel.current = undefined;
      listeners.dispose();
      for (const source of this.pending.values()) source.cancel();
    });
  }

  private get uri(): vscode.Uri {
    return vscode.Uri.parse(this.run.uri);
  }

  private get fileName(): string {
    return this.uri.path.slice(this.uri.path.lastIndexOf("/") + 1);
  }

  private show(run: RunId): void {
    if (run.uri !== this.run.uri || run.run !== this.run.run) this.post({ kind: "reset" });
    this.run = run;
    this.view.title = `Policy: ${this.fileName}`;
    void this.context.workspaceState.update(VIEW_TYPE, run);
  }

  private post(message: ToPanel): void {
    if (Panel.current === this) void this.view.webview.postMessage(message);
  }

  private async receive(message: FromPanel): Promise<void> {
    switch (message.kind) {
      case "request":
        return this.forward(message.id, `qasp/${message.method}`, message.params);
      case "cancel":
        return this.pending.get(message.id)?.cancel();
      case "command":
        // The panel may have outlived the file's tab.
        await vscode.workspace.openTextDocument(this.uri);
        return vscode.commands.executeCommand(`qasp.${message.name}`, this.run);
      case "revealAtom":
        return this.revealAtom(message.atom);
      case "reveal":
        return this.reveal(message.location);
      case "export":
        return this.export(message);
    }
  }

  private async forward(id: number, method: string, params: object): Promise<void> {
    const source = new vscode.CancellationTokenSource();
    this.pending.set(id, source);
    try {
      this.post({
        kind: "answer",
        id,
        answer: await this.server.request(method, { ...params, ...this.run }, source.token),
      });
    } catch (error) {
      this.post({ kind: "failure", id, message: messageOf(error) });
    } finally {
      this.pending.delete(id);
      source.dispose();
    }
  }

  private async revealAtom(atom: string): Promise<void> {
    const location = await this.server.request<Location | null>("qasp/atomSource", { ...this.run, atom });
    if (location === null) throw new Error(`No place in the program defines ${atom}.`);
    await this.reveal(location);
  }

  /** Opens the place beside the panel, never over it. */
  private async reveal({ uri, range: { start, end } }: Location): Promise<void> {
    const editors = vscode.window.visibleTextEditors.filter((editor) => editor.viewColumn !== undefined);
    const editor = editors.find(({ document }) => document.uri.toString() === uri) ?? editors[0];
    const elsewhere =
      this.view.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Two : vscode.ViewColumn.One;
    await vscode.window.showTextDocument(vscode.Uri.parse(uri), {
      viewColumn: editor?.viewColumn ?? elsewhere,
      selection: new vscode.Range(start.line, start.character, end.line, end.character),
      preview: false,
    });
  }

  private async export(what: Export): Promise<void> {
    const { format } = what;
    const { text } =
      format === "svg"
        ? what
        : await this.server.request<{ text: string }>("qasp/export", { ...this.run, format });
    const extension = format === "asp" ? "lp" : format;
    const name = `${this.fileName.replace(/(?<=.)\.[^.]*$/, "")}.policy.${extension}`;
    const target = await vscode.window.showSaveDialog({
      defaultUri: this.uri.scheme === "untitled" ? undefined : vscode.Uri.joinPath(this.uri, "..", name),
      filters: { [format.toUpperCase()]: [extension] },
    });
    if (target) await vscode.workspace.fs.writeFile(target, new TextEncoder().encode(text));
  }
}

function page(webview: vscode.Webview, dist: vscode.Uri): string {
  const file = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, name)).toString();
  const policy = `default-src 'none'; script-src ${webview.cspSource}; style-src ${webview.cspSource}; base-uri 'none'; form-action 'none'`;
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Policy</title>
    <link rel="stylesheet" href="${file("panel.css")}">
  </head>
  <body><script src="${file("panel.js")}"></script></body>
</html>`;
}
