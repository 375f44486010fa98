// The dialog that gives a link to the program.

import { button, fill, html } from "../../../vscode/src/webview/dom";
import { linkTo } from "./address";
import { showDialog } from "./elements";
import { checkedProgram, type Program } from "./program";

/** Chromium opens no longer address. */
const MAX_LINK_LENGTH = 2_000_000;
/** Some chat and mail programs cut a longer one. */
const SAFE_LINK_LENGTH = 4000;

export async function share(program: Program): Promise<void> {
  const link = await linkTo(checkedProgram(program));
  if (link.length > MAX_LINK_LENGTH)
    throw new Error("This program is too large for a link. Save its files instead.");
  const input = html("input", { value: link, readonly: true, autofocus: true });
  const outcome = html("span", { role: "status" });
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(link);
      fill(outcome, "Copied.");
    } catch {
      input.select();
      fill(outcome, "The browser does not let the page copy. The link is selected: copy it yourself.");
    }
  };
  showDialog(
    "Share",
    html("p", {}, "The link holds the files themselves, as they are now. Nothing is uploaded."),
    html("label", {}, "Link", input),
    link.length > SAFE_LINK_LENGTH &&
      html(
        "p",
        { class: "muted" },
        `It has ${link.length} characters, and some programs cut a link that long.`,
      ),
    html(
      "p",
      { class: "row" },
      button("Copy", () => void copy(), { class: "primary" }),
      outcome,
    ),
  );
  input.select();
}
