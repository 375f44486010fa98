// The entry point in a browser, where the server is always WebAssembly.

import * as vscode from "vscode";
// It gives the client its timers and its text coding.
import "vscode-languageclient/browser";

import { browserThreads, missingFeature } from "../../web/src/runtime/browser";
import { WORKERS_OF_A_RUN } from "../../web/src/runtime/languageServer";
import { Machine } from "../../web/src/runtime/machine";
import { activateWith } from "./extension";
import type { ChooseLaunch } from "./launch";
import { WASM_FOLDER, wasmLaunch } from "./wasm";

export { deactivate } from "./extension";

const NOT_ISOLATED =
  "QASP needs threads, which a browser allows only on a page that is cross-origin isolated, and this one is not. " +
  "On vscode.dev or github.dev, add ?vscode-coi=on to the address. A host of your own has to send the headers " +
  "Cross-Origin-Opener-Policy: same-origin and Cross-Origin-Embedder-Policy: require-corp.";

export function activate(context: vscode.ExtensionContext): Promise<void> {
  return activateWith(context, chooseLaunch);
}

const chooseLaunch: ChooseLaunch = async ({ extensionUri }, log) => {
  const missing = missingFeature();
  if (missing === "isolation") throw new Error(NOT_ISOLATED);
  if (missing !== undefined)
    throw new Error(
      `QASP cannot run in this browser, which lacks ${missing}. Use a current one, or VS Code on the desktop.`,
    );
  const read = async (name: string): Promise<Uint8Array<ArrayBuffer>> =>
    new Uint8Array(await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extensionUri, WASM_FOLDER, name)));
  const [module, script] = await Promise.all([
    read("qasp.wasm").then(WebAssembly.compile),
    read("worker.js"),
  ]);
  return wasmLaunch(new Machine(module, browserThreads(script), WORKERS_OF_A_RUN), log);
};
