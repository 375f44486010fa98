// A way to run the server: as a native program, or as WebAssembly inside the extension.

import type * as vscode from "vscode";
import type { BaseLanguageClient, LanguageClientOptions } from "vscode-languageclient";

export interface Launch {
  /** What is started, for the log. */
  name: string;
  /** The schemes of the documents that this server can serve. */
  schemes: string[];
  /** What to tell the user if it does not start. */
  failure: string;
  /** A client that starts the server when it is started, and a way to end a server that does not answer. */
  connect(options: LanguageClientOptions): { client: BaseLanguageClient; kill: () => void };
  /** Gives back what the launch holds, once its client has stopped. */
  dispose?(): void;
}

/** Chooses how to run the server here. Throws an error that names the cause and the remedy. */
export type ChooseLaunch = (
  context: vscode.ExtensionContext,
  log: vscode.LogOutputChannel,
) => Promise<Launch>;
