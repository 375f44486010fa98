// The fixed parts of index.html, and the messages and dialogs that appear over them.

import { messageOf } from "../../../vscode/src/protocol";
import { button, fill, html, type Child } from "../../../vscode/src/webview/dom";

export function element(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`index.html has no #${id}.`);
  return found;
}

/** Shows a message below the toolbar, until it is dismissed or another comes. */
export function notify(message: string): void {
  const dismiss = button("Dismiss", () => fill(element("notice")));
  fill(element("notice"), html("span", {}, message), dismiss);
}

export function report(error: unknown): void {
  notify(messageOf(error));
}

/** Makes a button of index.html do something, and shows what that throws. */
export function onClick(id: string, action: () => unknown): void {
  element(id).addEventListener("click", () => void Promise.resolve().then(action).catch(report));
}

/** On a narrow screen only one of the two is on show. */
export function showPane(pane: "program" | "policy"): void {
  document.body.dataset.pane = pane;
  for (const name of ["program", "policy"])
    element(`show-${name}`).setAttribute("aria-pressed", String(name === pane));
}

export function showDialog(title: string, ...content: Child[]): HTMLDialogElement {
  const close = button("Close", () => dialog.close());
  const heading = html("header", {}, html("h2", {}, title), close);
  const dialog = html("dialog", { "aria-label": title }, heading, ...content);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Shows a form. `submit` gives a sentence if something is wrong, and the dialog then stays open. */
export function showForm(
  title: string,
  fields: Child[],
  action: string,
  submit: () => string | undefined,
): void {
  const fault = html("p", { class: "fault", role: "alert" });
  const form = html("form", {}, ...fields, fault, html("button", { class: "primary" }, action));
  const dialog = showDialog(title, form);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const sentence = submit();
    if (sentence === undefined) dialog.close();
    else fill(fault, sentence);
  });
}
