// The commands, other than those of the panel and of the server's life.

import * as vscode from "vscode";

import { report } from "./notify";
import type { RunId } from "./protocol";
import type { Server } from "./server";

const COMPARISON_SCHEME = "qasp-comparison";

/** The run that a command is about. A lens passes one, a menu passes a file, and the palette nothing. */
export function runOf(argument: unknown): RunId {
  if (argument instanceof vscode.Uri) return { uri: argument.toString() };
  if (typeof argument === "object" && argument !== null && "uri" in argument) return argument as RunId;
  const document = vscode.window.activeTextEditor?.document;
  if (document?.languageId !== "qasp") throw new Error("Open a QASP file first.");
  return { uri: document.uri.toString() };
}

/** Runs one of the server's commands. The client's own way would hide both its result and its error message. */
export async function executeOnServer(server: Server, command: string, argument: unknown): Promise<void> {
  try {
    const stopsAll = command === "qasp.stop" && argument === undefined;
    const run = stopsAll ? undefined : await withInstance(runOf(argument));
    if (!stopsAll && !run) return;
    const params = { command, arguments: run ? [run] : [] };
    const result = await server.request<{ markdown?: string } | null>("workspace/executeCommand", params);
    if (result?.markdown !== undefined) {
      const uri = vscode.Uri.from({
        scheme: COMPARISON_SCHEME,
        path: "/Comparison.md",
        query: result.markdown,
      });
      await vscode.commands.executeCommand("markdown.showPreviewToSide", uri);
    }
  } catch (error) {
    report(error);
  }
}

/** Where a lens offers many instances, the user picks one. Gives `undefined` if the user picks none. */
async function withInstance(run: RunId & { instances?: string[] }): Promise<object | undefined> {
  if (!run.instances) return run;
  const items = run.instances.map((uri) => ({
    label: vscode.workspace.asRelativePath(vscode.Uri.parse(uri)),
    uri,
  }));
  const picked = await vscode.window.showQuickPick(items, { placeHolder: "Run with which instance?" });
  return picked && { uri: run.uri, instance: picked.uri };
}

export function provideComparisons(): vscode.Disposable {
  return vscode.workspace.registerTextDocumentContentProvider(COMPARISON_SCHEME, {
    provideTextDocumentContent: (uri) => uri.query,
  });
}

export async function openSample(extensionUri: vscode.Uri): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(
    vscode.Uri.joinPath(extensionUri, "walkthrough", "sample.qasp"),
  );
  const content = new TextDecoder().decode(bytes);
  await vscode.window.showTextDocument(
    await vscode.workspace.openTextDocument({ language: "qasp", content }),
  );
}

/** Other extensions claim `.lp` too, so it is ours only on request: in this workspace, or everywhere if none is open. */
export async function associateLp(): Promise<void> {
  const files = vscode.workspace.getConfiguration("files");
  const inWorkspace = vscode.workspace.workspaceFolders !== undefined;
  const known = files.inspect<Record<string, string>>("associations");
  const associations = { ...(inWorkspace ? known?.workspaceValue : known?.globalValue), "*.lp": "qasp" };
  await files.update("associations", associations, !inWorkspace);
  const where = inWorkspace ? " in this workspace" : "";
  void vscode.window.showInformationMessage(
    `.lp files now open as QASP${where}. The setting is files.associations.`,
  );
}
