// The dialog that lists the user's programs and the examples.

import { button, fill, html } from "../../../vscode/src/webview/dom";
import { exampleAddress, keptAddress } from "./address";
import { built } from "./built";
import { showDialog } from "./elements";
import { allKept, forget, type Kept } from "./storage";

/** By the folder in examples/. */
const GROUPS: Record<string, string> = {
  aspq: "In sections and turns: ASP(Q)",
  "": "Under a prefix of quantifiers: QASP",
  paper: "From the paper",
};

/** `onForget` takes the id of a program that the user has deleted. */
export function showGallery(onForget: (id: string) => void): void {
  const card = (address: string, name: string, summary: string): HTMLElement => {
    const link = html("a", { href: address }, html("strong", {}, name), html("span", {}, summary));
    link.addEventListener("click", () => dialog.close());
    return html("li", {}, link);
  };
  const group = (title: string, cards: HTMLElement[]): HTMLElement | false =>
    cards.length > 0 && html("section", {}, html("h3", {}, title), html("ul", { class: "cards" }, ...cards));

  const keptCard = ({ id, program, changed }: Kept): HTMLElement => {
    const names = program.files.map(({ name }) => name).join(", ");
    const item = card(keptAddress(id), names, `Changed ${new Date(changed).toLocaleString()}`);
    const remove = (): void => {
      if (deletion.textContent === "Delete") {
        fill(deletion, "Delete for good");
        return;
      }
      forget(id);
      onForget(id);
      item.remove();
    };
    const deletion = button("Delete", remove, { class: "link" });
    item.append(deletion);
    return item;
  };

  const folderOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf("/")));
  const folders = new Set([...Object.keys(GROUPS), ...built.examples.map(({ path }) => folderOf(path))]);
  const examplesIn = (folder: string): HTMLElement[] =>
    built.examples
      .filter(({ path }) => folderOf(path) === folder)
      .map((example) => card(exampleAddress(example), example.path.replace(/.*\//, ""), example.summary));

  const dialog = showDialog(
    "Examples",
    group("Your programs, kept in this browser", allKept().map(keptCard)),
    ...[...folders].map((folder) => group(GROUPS[folder] ?? folder, examplesIn(folder))),
  );
  dialog.classList.add("wide");
}
