// The Tree and Rules tabs: the strategy itself.

import type { Quantifier, Result } from "../protocol";
import { drawCases } from "./cases";
import { button, checkbox, fill, fillLater, html, note, type Child } from "./dom";
import { drawFigure } from "./figure";
import { send } from "./host";
import { drawOutline } from "./outline";
import { pictureOf } from "./picture";

/** Outlives a tab, so that the choice holds from one save to the next. */
let prefersFigure = true;

export function treeTab(result: Result, player: Quantifier, signal: AbortSignal): Child[] {
  const area = html("div", { class: "tree" });
  const { prefix, edges } = result;
  // The tree by blocks has no place for the value ½.
  const hasOutline = result.semantics !== "g3";
  let drawing = new AbortController();
  const draw = (): void => {
    drawing.abort();
    drawing = new AbortController();
    if (edges && (prefersFigure || !hasOutline)) {
      fill(area, drawFigure(prefix, edges));
    } else if (result.cases) {
      void fillLater(
        area,
        drawCases(result, result.cases, player, AbortSignal.any([signal, drawing.signal])),
      );
    } else if (hasOutline) {
      void fillLater(
        area,
        drawOutline(player, AbortSignal.any([signal, drawing.signal])).then((outline) => [
          outline,
          ...result.notes.map((sentence) => note(`(${sentence})`)),
        ]),
      );
    } else {
      fill(area, note("This QG3 policy is too large to draw. The Rules tab has it as text."));
    }
  };
  const exportPicture = (): void => {
    const tree = area.querySelector(".figure, .outline");
    if (tree) send({ kind: "export", format: "svg", text: pictureOf(tree) });
  };
  const choice = checkbox("Atom by atom", prefersFigure, (checked) => {
    prefersFigure = checked;
    draw();
  });
  const exports = html(
    "span",
    { class: "exports", role: "group", "aria-label": "Export" },
    html("span", { class: "note" }, "Export"),
    button("JSON", () => send({ kind: "export", format: "json" }), { class: "link" }),
    button("DOT", () => send({ kind: "export", format: "dot" }), { class: "link" }),
    hasOutline && button("ASP", () => send({ kind: "export", format: "asp" }), { class: "link" }),
    button("SVG", exportPicture, { class: "link" }),
  );
  draw();
  const legend = note(
    player === "exists" ? "What ∃ plays in each case that matters." : "How ∀ wins, whatever ∃ plays.",
  );
  return [html("div", { class: "toolbar" }, edges && hasOutline ? choice : legend, exports), area];
}

export function rulesTab(result: Result): Child[] {
  return [html("ul", { class: "rules" }, ...result.rules.map((rule) => html("li", {}, rule)))];
}
