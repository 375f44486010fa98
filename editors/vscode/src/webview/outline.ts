// A policy of any size as an outline: a row for each case of the opponent, with the reply. Rows open lazily.

import type { Branch, Literal, Quantifier } from "../protocol";
import { arrowKeys, button, fillLater, html, type Child } from "./dom";
import { ask } from "./host";
import { atomList, badge, type Chip } from "./parts";

/** Rows open by themselves, level by level, until there are this many. */
const FIRST_ROWS = 24;
/** Where a case has more literals than this, the cases read as "if", "else if" and "else". */
const MAX_SPELLED_OUT = 2;

interface Drawn {
  item: HTMLElement;
  /** Shows the row's children. A leaf has no such function. */
  open: (() => Promise<Drawn[]>) | undefined;
}

export async function drawOutline(player: Quantifier, signal: AbortSignal): Promise<HTMLElement> {
  const drawBelow = async (path: Literal[] | undefined): Promise<Drawn[]> => {
    const { branches } = await ask("tree", { path }, signal);
    const inTurn = branches.some((branch) => branch.when.length > MAX_SPELLED_OUT);
    return branches.map((branch, index) =>
      drawRow(branch, drawMoves(branch, player, inTurn ? index : undefined), () =>
        drawBelow([...(path ?? []), ...branch.when]),
      ),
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

function drawRow(branch: Branch, moves: HTMLElement, drawCases: () => Promise<Drawn[]>): Drawn {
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
    moves,
  );
  return { item: html("li", {}, row, list), open: branch.hasChildren ? open : undefined };
}

/** `turn` is the place of a case that holds only where those before it do not, which implies its false atoms. */
function drawMoves(
  { when, replies, hasChildren }: Branch,
  player: Quantifier,
  turn: number | undefined,
): HTMLElement {
  const opponent = player === "exists" ? "forall" : "exists";
  const word = (text: string): HTMLElement => html("span", { class: "note" }, text);
  const move = (mover: Quantifier, ...parts: Child[]): HTMLElement =>
    html("span", { class: "move" }, badge(mover), ...parts);
  const literals = when
    .filter(({ value }) => value || turn === undefined)
    .map(({ atom, value }): Chip =>
      value ? { atom, style: opponent } : { atom, text: `¬${atom}`, style: "negated" },
    );
  const lead = turn !== undefined && literals.length > 0 && word(turn === 0 ? "if" : "else if");
  return html(
    "div",
    { class: "moves" },
    when.length > 0 && move(opponent, lead, atomList(literals, "else")),
    when.length > 0 && replies.length > 0 && word("→"),
    ...replies.map((reply) =>
      move(
        player,
        atomList(
          reply.true.map((atom) => ({ atom, style: player })),
          "all false",
        ),
      ),
    ),
    when.length + replies.length === 0 && word(hasChildren ? "start" : "λ: there is no move to make"),
  );
}
