// What the extension does wherever it runs; desktop.ts and web.ts are its entry points.
// All knowledge of the language is in the server.

import * as vscode from "vscode";

import { associateLp, executeOnServer, openSample, provideComparisons, runOf } from "./commands";
import type { ChooseLaunch } from "./launch";
import { report } from "./notify";
import { Panel } from "./panel";
import { Server } from "./server";
import { showStatusBar } from "./statusBar";

let active: Server | undefined;

export async function activateWith(
  context: vscode.ExtensionContext,
  chooseLaunch: ChooseLaunch,
): Promise<void> {
  const server: Server = new Server(context, chooseLaunch, {
    executeCommand: (command, [argument]: unknown[]) => executeOnServer(server, command, argument),
    provideInlayHints: async (document, range, token, next) =>
      (await next(document, range, token))?.map(setApart),
  });
  active = server;
  const commands: Record<string, (argument: unknown) => Promise<void> | void> = {
    "qasp.openPanel": (argument) => Panel.open(server, context, runOf(argument)),
    "qasp.openSample": () => openSample(context.extensionUri),
    "qasp.associateLp": associateLp,
    "qasp.restartServer": () => server.restart(),
    "qasp.showLog": () => server.log.show(),
  };
  context.subscriptions.push(
    ...Object.entries(commands).map(([name, action]) =>
      vscode.commands.registerCommand(name, (argument: unknown) =>
        Promise.resolve(argument).then(action).catch(report),
      ),
    ),
    showStatusBar(server),
    provideComparisons(),
    Panel.restoreAfterReload(server, context),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration((change) => server.settingsChanged(change)),
  );
  // The server's commands exist only once it has started, and one of them may be what activates us.
  await server.restart();
}

/** VS Code pads a hint by a few pixels, where other editors take a whole character. */
function setApart(hint: vscode.InlayHint): vscode.InlayHint {
  if (typeof hint.label === "string") hint.label = ` ${hint.label} `;
  return hint;
}

export async function deactivate(): Promise<void> {
  await active?.stop();
  // Not among the subscriptions, which are disposed of while the client still logs its stopping.
  active?.log.dispose();
}
