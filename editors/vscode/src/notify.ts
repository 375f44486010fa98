// Error messages, which may quote atoms, paths and other programs' output.

import * as vscode from "vscode";

import { messageOf } from "./protocol";

/** Shows the message with a button for each of `actions`: a command and its arguments. */
export async function showError(
  message: string,
  actions: Record<string, [string, ...unknown[]]> = {},
): Promise<void> {
  // A notification turns [text](command:…) into a link, and has no way to escape it.
  const choice = await vscode.window.showErrorMessage(
    message.replaceAll("](", "] ("),
    ...Object.keys(actions),
  );
  const action = choice === undefined ? undefined : actions[choice];
  if (action) await vscode.commands.executeCommand(...action);
}

export function report(error: unknown): void {
  void showError(messageOf(error));
}
