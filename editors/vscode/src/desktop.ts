// The entry point where there is Node.js. A native server comes first, and the WebAssembly one stands in for it.

import { existsSync } from "node:fs";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

import { WORKERS_OF_A_RUN } from "../../web/src/runtime/languageServer";
import { nodeMachine } from "../../web/src/runtime/node";
import { activateWith } from "./extension";
import type { ChooseLaunch, Launch } from "./launch";
import { locateServer } from "./locate";
import { messageOf } from "./protocol";
import { WASM_FOLDER, wasmLaunch } from "./wasm";

export { deactivate } from "./extension";

export function activate(context: vscode.ExtensionContext): Promise<void> {
  return activateWith(context, chooseLaunch);
}

const chooseLaunch: ChooseLaunch = async (context, log) => {
  const setting = vscode.workspace.getConfiguration("qasp").get("server.path");
  const places = {
    setting: typeof setting === "string" ? setting : "",
    extensionFolder: context.extensionPath,
    workspaceFolder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
    isUntrusted: !vscode.workspace.isTrusted,
  };
  try {
    const { version } = context.extension.packageJSON as { version: string };
    return nativeLaunch(await locateServer(places, version));
  } catch (error) {
    const folder = context.asAbsolutePath(WASM_FOLDER);
    // A user who has named a server wants to hear that it does not work.
    if (places.setting.trim() !== "" || !existsSync(folder)) throw error;
    log.info(`There is no native server. ${messageOf(error)}`);
    return wasmLaunch(await nodeMachine(folder, WORKERS_OF_A_RUN), log);
  }
};

function nativeLaunch(command: string): Launch {
  return {
    name: command,
    schemes: ["file", "untitled"],
    failure: `The QASP server "${command}" did not start. See its log, and check qasp.server.path.`,
    connect(options) {
      const client = new LanguageClient("qasp", "QASP", { command, args: ["lsp"] }, options);
      return { client, kill: () => client.serverProcess?.kill("SIGKILL") };
    },
  };
}
