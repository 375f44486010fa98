// A strategy as a tree of the opponent's real moves, with the board of the row that is picked.

import type { Case, CaseMove, Quantifier, Result } from "../protocol";
import { drawBoard } from "./board";
import { fill, fillLater, html, note, type Child } from "./dom";
import { ask } from "./host";
import { atomList, badge, costText, opponentOf } from "./parts";
import { drawRow, drawRows, type Row } from "./rows";

/** The last case is told as "any other legal move" if it has more moves than this. */
const MAX_ALTERNATIVES = 3;

export async function drawCases(
  result: Result,
  cases: Case[],
  player: Quantifier,
  signal: AbortSignal,
): Promise<Child[]> {
  const aside = html("aside");
  const notes = html("div");
  const said = new Set<string>();
  const addNotes = (more: string[]): void => {
    for (const sentence of more) said.add(sentence);
    fill(notes, ...[...said].map((sentence) => note(`(${sentence})`)));
  };
  addNotes(result.notes);
  let boardWork = new AbortController();
  const showBoard = (path: CaseMove[], line?: HTMLElement): void => {
    boardWork.abort();
    boardWork = new AbortController();
    for (const other of document.querySelectorAll(".moves.picked")) other.classList.remove("picked");
    line?.classList.add("picked");
    const answer = ask("cases", { path }, AbortSignal.any([signal, boardWork.signal]));
    void fillLater(
      aside,
      answer.then(({ grid }) => [grid && drawBoard(grid)]),
    );
  };

  const draw = (all: Case[], own: Case, path: CaseMove[], lead: string | undefined): Row => {
    const line = drawLine(own, player, lead);
    if (result.hasBoard) {
      line.tabIndex = 0;
      line.addEventListener("focus", () => showBoard(path, line));
      line.addEventListener("mousedown", () => showBoard(path, line));
    }
    const below = async (): Promise<Row[]> => {
      const asked = own.isCut ? await ask("cases", { path }, signal) : undefined;
      addNotes(asked?.notes ?? []);
      const tree = asked?.cases ?? all;
      const parent = (own.isCut ? tree[0] : own) ?? own;
      const rows = parent.children.flatMap((index, place) => {
        const [child, isLast] = [tree[index], place + 1 === parent.children.length];
        if (!child) return [];
        const rest =
          isLast && child.moves.length > MAX_ALTERNATIVES
            ? `any ${place > 0 ? "other " : ""}legal move`
            : undefined;
        return [draw(tree, child, [...path, ...child.moves.slice(0, 1)], rest)];
      });
      return parent.others ? [...rows, drawRow(drawOthers(parent, player))] : rows;
    };
    return {
      ...drawRow(line, goesOn(own) ? below : undefined),
      isCostly: own.isCut,
    };
  };

  const outline = await drawRows(cases.slice(0, 1).map((root) => draw(cases, root, [], undefined)));
  if (!result.hasBoard) return [outline, notes];
  showBoard([], outline.querySelector<HTMLElement>(".moves") ?? undefined);
  return [html("div", { class: "beside" }, aside, outline), notes];
}

function goesOn({ children, others, isCut }: Case): boolean {
  return isCut || children.length > 0 || others !== null;
}

function drawLine(own: Case, player: Quantifier, lead: string | undefined): HTMLElement {
  const { moves, replies } = own;
  const opponent = opponentOf(player);
  const chips = (words: string[], style: Quantifier): HTMLElement =>
    atomList(
      words.map((text) =>
        text.startsWith("¬") ? { atom: text.slice(1), text, style: "negated" } : { atom: text, style },
      ),
      "pass",
    );
  const alternatives = lead
    ? [word(lead)]
    : moves.flatMap((move, index) => [index > 0 && word("or"), chips(move.words, opponent)]);
  const isEnd = !goesOn(own);
  const reply =
    replies.length > 0
      ? chips(
          replies.map(({ text }) => text),
          player,
        )
      : isEnd && word("has nothing to do");
  return html(
    "div",
    { class: "moves" },
    moves.length > 0 &&
      html("span", { class: "move" }, badge(opponent), html("span", { class: "atoms" }, ...alternatives)),
    reply && html("span", { class: "move" }, moves.length > 0 && word("→"), badge(player), reply),
    moves.length === 0 && !reply && word("start"),
    own.cost && word(`cost ${costText(Object.fromEntries(own.cost))}`),
  );
}

function drawOthers({ others, closing = [] }: Case, player: Quantifier): HTMLElement {
  const reply =
    closing.length > 0
      ? atomList(
          closing.map(({ text }) => ({ atom: text, style: player })),
          "",
        )
      : word(others === "forfeit" ? "has won" : "picks one of these");
  return html(
    "div",
    { class: "moves" },
    html("span", { class: "move" }, badge(opponentOf(player)), word("any other move")),
    html("span", { class: "move" }, word("→"), badge(player), reply),
  );
}

function word(text: string): HTMLElement {
  return html("span", { class: "note" }, text);
}
