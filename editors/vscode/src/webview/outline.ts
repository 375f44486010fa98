// A policy of any size as an outline: a row for each case of the opponent's atoms, with the reply.

import type { Branch, Literal, Quantifier } from "../protocol";
import { html, type Child } from "./dom";
import { ask } from "./host";
import { atomList, badge, opponentOf, type Chip } from "./parts";
import { drawRow, drawRows, type Row } from "./rows";

/** Where a case has more literals than this, the cases read as "if", "else if" and "else". */
const MAX_SPELLED_OUT = 2;

export async function drawOutline(player: Quantifier, signal: AbortSignal): Promise<HTMLElement> {
  const drawBelow = async (path: Literal[] | undefined): Promise<Row[]> => {
    const { branches } = await ask("tree", { path, decisions: true }, signal);
    const inTurn = branches.some((branch) => branch.when.length > MAX_SPELLED_OUT);
    return branches.map((branch, index) =>
      drawRow(
        drawMoves(branch, player, inTurn ? index : undefined),
        branch.hasChildren ? () => drawBelow([...(path ?? []), ...branch.when]) : undefined,
      ),
    );
  };
  return drawRows(await drawBelow(undefined));
}

/** `turn` is the place of a case that holds only where those before it do not, which implies its false atoms. */
function drawMoves(
  { when, replies, hasChildren }: Branch,
  player: Quantifier,
  turn: number | undefined,
): HTMLElement {
  const opponent = opponentOf(player);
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
