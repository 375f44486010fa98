// The status bar item: the result of the active file's run, or what is wrong with the server.

import * as vscode from "vscode";

import type { Status } from "./protocol";
import type { Server } from "./server";

const ICONS: Record<Status["state"], string> = {
  idle: "play",
  running: "sync~spin",
  satisfiable: "pass",
  unsatisfiable: "circle-slash",
  unknown: "question",
  error: "error",
};

export function showStatusBar(server: Server): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("qasp.status", vscode.StatusBarAlignment.Left);
  item.name = "QASP";

  const show = (icon: string, text: string, tooltip: string, command: string): void => {
    Object.assign(item, { text: `$(${icon}) ${text}`, tooltip, command });
    item.backgroundColor =
      server.fault === undefined ? undefined : new vscode.ThemeColor("statusBarItem.errorBackground");
    item.show();
  };
  const update = (): void => {
    const document = vscode.window.activeTextEditor?.document;
    const status = document && server.statusOf(document.uri);
    if (document?.languageId !== "qasp") {
      item.hide();
    } else if (server.fault !== undefined) {
      show("error", "QASP: no server", server.fault, "qasp.restartServer");
    } else if (!server.isRunning) {
      show("sync~spin", "QASP", "The server is starting", "qasp.showLog");
    } else if (!status || status.state === "idle") {
      show(ICONS.idle, "QASP", "Run this file", "qasp.run");
    } else if (status.stale && !status.busy) {
      show(
        "history",
        "QASP: out of date",
        "The program has changed since its last run. Run it again",
        "qasp.run",
      );
    } else {
      const tooltip = [status.label, status.clock?.text ?? status.message ?? "Open the policy panel"].join(
        "\n",
      );
      const icon = status.suspect ? "warning" : ICONS[status.state];
      show(icon, `QASP: ${status.title}`, tooltip, "qasp.openPanel");
    }
  };

  update();
  return vscode.Disposable.from(
    item,
    server.onStatus(update),
    server.onStateChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    // A change of language reopens the document.
    vscode.workspace.onDidOpenTextDocument(update),
  );
}
