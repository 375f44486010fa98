// A policy of any size as an outline: a row for each case of the opponent, with the reply. Rows open lazily.

import type { Branch, Literal, Quantifier } from "../protocol";
import { arrowKeys, button, fillLater, html } from "./dom";
import { ask } from "./host";
import { atomList, badge, type Chip } from "./parts";

/** Rows open by themselves, level by level, until there are this many. */
const FIRST_ROWS = 24;

interface Drawn {
  item: HTMLElement;
  /** Shows the row's children. A leaf has no such function. */
  open: (() => Promise<Drawn[]>) | undefined;
}

export async function drawOutline(player: Quantifier, signal: AbortSignal): Promise<HTMLElement> {
  const drawBelow = async (path: Literal[] | undefined): Promise<Drawn[]> => {
    const { branches } = await ask("tree", { path }, signal);
    return branches.map((branch) =>
      drawRow(branch, player, () => drawBelow([...(path ?? []), ...branch.when])),
    );
  };
  const roots = await drawBelow(undefined);
  const rows = [...roots];
  // The loop also visits the rows that it adds, so they open breadth first.
  for (const row of rows) {
    if (rows.length < FIRST_ROWS && row.open) rows.push(...(await row.open()));
  }
  const outline = html("ul", { class: "outline" }, ...roots.map((root) => root.item));
  arrowKeys(outline, ".twisty", "vertical");
  return outline;
}

function drawRow(branch: Branch, player: Quantifier, drawCases: () => Promise<Drawn[]>): Drawn {
  const list = html("ul");
  let drawn: Promise<Drawn[]> | undefined;
  const setOpen = (isOpen: boolean): void => {
    list.hidden = !isOpen;
    twisty.setAttribute("aria-expanded", String(isOpen));
  };
  const open = (): Promise<Drawn[]> => {
    setOpen(true);
    if (!drawn)
      void fillLater(
        list,
        (drawn = drawCases()).then((rows) => rows.map((row) => row.item)),
      );
    return drawn;
  };
  const label = "The opponent's cases";
  const twisty = button("", () => (list.hidden ? void open() : setOpen(false)), {
    class: "twisty",
    title: label,
    "aria-label": label,
  });
  twisty.addEventListener("keydown", ({ key }) => {
    if (key === "ArrowRight") void open();
    if (key === "ArrowLeft") setOpen(false);
  });
  setOpen(false);

  const row = html(
    "div",
    { class: "row" },
    branch.hasChildren ? twisty : html("span", { class: "leaf" }),
    drawMoves(branch, player),
  );
  return { item: html("li", {}, row, list), open: branch.hasChildren ? open : undefined };
}

function drawMoves({ when, replies, hasChildren }: Branch, player: Quantifier): HTMLElement {
  const opponent = player === "exists" ? "forall" : "exists";
  const move = (mover: Quantifier, chips: Chip[]): HTMLElement =>
    html("span", { class: "move" }, badge(mover), atomList(chips, "all false"));
  const literals = when.map(({ atom, value }): Chip =>
    value ? { atom, style: opponent } : { atom, text: `¬${atom}`, style: "negated" },
  );
  const moves = [
    ...(when.length > 0 ? [move(opponent, literals)] : []),
    ...(when.length > 0 && replies.length > 0 ? [html("span", { class: "note" }, "→")] : []),
    ...replies.map((reply) =>
      move(
        player,
        reply.true.map((atom) => ({ atom, style: player })),
      ),
    ),
  ];
  const start = html("span", { class: "note" }, hasChildren ? "start" : "λ: there is no move to make");
  return html("div", { class: "moves" }, ...(moves.length > 0 ? moves : [start]));
}
