// What the user can do with files: open, add, save, name and delete them.

import { html } from "../../../vscode/src/webview/dom";
import { showForm } from "./elements";
import { checkedProgram, faultOfName, MAX_FILES, MAX_LENGTH, type SourceFile } from "./program";
import type { Workspace } from "./workspace";

/** Has the browser save the text among its downloads. */
export function download(name: string, text: string): void {
  const url = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href: url, download: name.slice(name.lastIndexOf("/") + 1) }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}

/** Lets the user choose files from the disk. */
export function pickFiles(): Promise<File[]> {
  const input = html("input", { type: "file", multiple: true });
  return new Promise((resolve) => {
    input.addEventListener("change", () => resolve([...(input.files ?? [])]));
    input.addEventListener("cancel", () => resolve([]));
    input.click();
  });
}

/** Throws an error that names the file which cannot be taken. */
export function readFiles(files: File[]): Promise<SourceFile[]> {
  const read = async (file: File): Promise<SourceFile> => {
    if (file.size > MAX_LENGTH)
      throw new Error(`"${file.name}" is larger than the limit of ${MAX_LENGTH >> 20} MB.`);
    const bytes = new Uint8Array(await file.arrayBuffer());
    const encoding =
      { "255,254": "utf-16le", "254,255": "utf-16be" }[String(bytes.subarray(0, 2))] ?? "utf-8";
    try {
      return { name: file.name, text: new TextDecoder(encoding, { fatal: true }).decode(bytes) };
    } catch (cause) {
      throw new Error(`"${file.name}" is not text in UTF-8.`, { cause });
    }
  };
  return Promise.all(files.map(read));
}

/** Adds all of the files or, if one has a name that is taken, none. */
export function addFiles(workspace: Workspace, files: SourceFile[]): void {
  checkedProgram({ files: [...workspace.program.files, ...files] });
  for (const file of files) workspace.put(file);
}

export function newFile(workspace: Workspace): void {
  if (workspace.editors.length >= MAX_FILES)
    throw new Error(`A program may have at most ${MAX_FILES} files.`);
  const taken = workspace.editors.map(({ name }) => name);
  askForName("New file", "Create", "instance.lp", taken, (name) => workspace.put({ name, text: "" }));
}

export function renameFile(workspace: Workspace): void {
  const { active, editors } = workspace;
  if (!active) return;
  const taken = editors.filter((editor) => editor !== active).map(({ name }) => name);
  askForName("Rename the file", "Rename", active.name, taken, (name) =>
    workspace.put({ name, text: active.text }, active),
  );
}

export function deleteFile(workspace: Workspace): void {
  const { active, editors } = workspace;
  if (!active) return;
  if (editors.length === 1)
    throw new Error("A program needs one file. To delete a whole program, open Examples.");
  const question = html("p", {}, `Delete "${active.name}"? This cannot be undone.`);
  showForm("Delete the file", [question], "Delete", () => {
    workspace.remove(active);
    return undefined;
  });
}

function askForName(
  title: string,
  action: string,
  value: string,
  taken: string[],
  use: (name: string) => void,
): void {
  const input = html("input", {
    value,
    autofocus: true,
    required: true,
    spellcheck: "false",
    autocapitalize: "off",
  });
  showForm(title, [html("label", {}, "Name", input)], action, () => {
    const fault = faultOfName(input.value.trim(), taken);
    if (fault === undefined) use(input.value.trim());
    return fault;
  });
  input.select();
}
