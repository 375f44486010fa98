// The Play tab: the user makes one player's moves, and the strategy replies.

import type { Choice, Knowledge, Move, Play, Quantifier, Result } from "../protocol";
import { drawBoard } from "./board";
import { arrowKeys, button, checkbox, fill, fillLater, filterBox, html, note, type Child } from "./dom";
import { ask } from "./host";
import { atomList, badge, causeList, costText, SYMBOLS } from "./parts";

/** A block with more atoms than this gets a filter. */
const FEW_CHOICES = 24;
const MAX_CHOICES = 300;

export function playTab({ byMoves }: Result, signal: AbortSignal): Child[] {
  const game = html("div", { class: "game" });
  const controls = html("div", { class: "toolbar" });
  let turn = new AbortController();

  /** `chosen` is ticked already: it is the move that was just taken back. */
  const go = async (moves: string[][], chosen: string[] = []): Promise<void> => {
    const hadFocus = [game, controls].some((part) => part.contains(document.activeElement));
    turn.abort();
    turn = new AbortController();
    const disabled = moves.length === 0;
    fill(
      controls,
      button("Step back", () => void go(moves.slice(0, -1), moves.at(-1)), { disabled }),
      button("Start again", () => void go([]), { disabled }),
    );
    const answer = ask("play", { moves, byMoves }, AbortSignal.any([signal, turn.signal]));
    await fillLater(
      game,
      answer.then((play) => drawGame(play, chosen, (move) => void go([...moves, move]))),
    );
    if (hadFocus) game.querySelector<HTMLElement>(".turn :is(button, input), .outcome")?.focus();
  };
  void go([]);
  return [game, controls];
}

function drawGame(play: Play, chosen: string[], onMove: (move: string[]) => void): Child[] {
  const strategy = play.user === "forall" ? "policy" : "counter-policy";
  const row = (move: Move): HTMLElement =>
    html(
      "li",
      { class: "move" },
      html("span", { class: "who" }, move.quantifier === play.user ? "You" : strategy),
      badge(move.quantifier),
      atomList(
        (move.words ?? move.true).map((text) => ({
          atom: text.replace(/^¬/, ""),
          text,
          style: move.quantifier,
        })),
        "all false",
      ),
    );
  const { next, grid } = play;
  const onChoice = (choice: Choice): void => onMove(choice.true);
  const choices = next?.moves ?? [];
  const course = [
    html(
      "ol",
      { class: "history", "aria-label": "Moves so far" },
      ...play.history.filter((move) => move.words?.length !== 0).map(row),
    ),
    ...(play.notes ?? []).map((sentence) => note(`(${sentence})`)),
    play.knowledge && drawKnowledge(play.knowledge),
    choices.length > 0 && drawMoves(play.user, choices, onChoice),
    next && !next.isWhole && drawChoice(play.user, next.atoms, new Set(chosen), onMove),
    play.outcome && drawOutcome(play.outcome, Boolean(grid)),
  ];
  return [
    note(`You play ${SYMBOLS[play.user]} against the ${strategy}.`),
    ...(grid
      ? [
          html(
            "div",
            { class: "beside" },
            html("aside", {}, drawBoard(grid, { choices, onChoice })),
            html("div", {}, ...course),
          ),
        ]
      : course),
  ];
}

function drawKnowledge(knowledge: Knowledge): HTMLElement {
  const { worlds, isExact } = knowledge;
  const remain = worlds === 1 ? "1 world remains" : `${isExact ? "" : "at least "}${worlds} worlds remain`;
  const known = (value: "true" | "false"): Child =>
    knowledge[value].length > 0 &&
    html(
      "div",
      { class: "move" },
      html("span", { class: "who" }, value),
      atomList(
        knowledge[value].map((atom) => ({ atom, style: value === "true" ? "forall" : "negated" })),
        "",
      ),
    );
  return html(
    "div",
    { class: "card knowledge exists", role: "group", "aria-label": "What ∃ knows" },
    html("h2", {}, `What ∃ knows: ${remain}`),
    known("true"),
    known("false"),
    knowledge.true.length + knowledge.false.length === 0 &&
      note("No hidden atom has the same value in all of them."),
  );
}

function drawMoves(user: Quantifier, choices: Choice[], onChoice: (choice: Choice) => void): HTMLElement {
  const list = html("div", { class: "choices" });
  const label = (choice: Choice): string => choice.words.join(", ") || "pass";
  const show = (filter: string): void => {
    const matching = choices.filter((choice) => label(choice).includes(filter.trim()));
    fill(
      list,
      ...matching.map((choice) => button(label(choice), () => onChoice(choice), { class: `atom ${user}` })),
    );
  };
  show("");
  arrowKeys(list, "button", "horizontal");
  return html(
    "div",
    { class: `card turn ${user}`, role: "group", "aria-label": "Your move" },
    html("h2", {}, "Your move"),
    choices.length > FEW_CHOICES && filterBox("Filter moves", show),
    list,
  );
}

function drawChoice(
  user: Quantifier,
  atoms: string[],
  chosen: Set<string>,
  onMove: (move: string[]) => void,
): HTMLElement {
  const choices = html("div", { class: "choices" });
  const show = (filter: string): void => {
    const matching = atoms.filter((atom) => chosen.has(atom) || atom.includes(filter.trim()));
    const shown = matching.filter((atom, index) => index < MAX_CHOICES || chosen.has(atom));
    fill(
      choices,
      ...shown.map((atom) =>
        checkbox(atom, chosen.has(atom), (on) => (on ? chosen.add(atom) : chosen.delete(atom))),
      ),
      matching.length > shown.length &&
        note(`${matching.length - shown.length} more: type in the filter to find them.`),
      matching.length === 0 && note("No atom matches."),
    );
  };
  show("");
  arrowKeys(choices, "input", "horizontal");
  const submit = (): void => onMove(atoms.filter((atom) => chosen.has(atom)));
  const card = html(
    "div",
    { class: `card turn ${user}`, role: "group", "aria-labelledby": "turn" },
    html("h2", { id: "turn" }, "Your move: tick the atoms to make true"),
    atoms.length > FEW_CHOICES && filterBox("Filter atoms", show),
    choices,
    button("Play this move", submit, { class: "primary" }),
  );
  choices.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") submit();
  });
  return card;
}

/** Beside a board, the model is a detail. */
function drawOutcome(outcome: NonNullable<Play["outcome"]>, hasBoard: boolean): HTMLElement {
  const card = html("div", { class: `card outcome ${outcome.winner}`, role: "status", tabindex: -1 });
  if (outcome.winner === "forall") {
    fill(card, html("h2", {}, "∀ wins: no model agrees with this play"), causeList(outcome.causes));
    return card;
  }
  const list = (atoms: string[]): HTMLElement =>
    atomList(
      atoms.map((atom) => ({ atom })),
      "No atom is shown.",
    );
  const { shown, hidden, cost } = outcome.model;
  fill(
    card,
    html("h2", {}, hasBoard ? "∃ wins" : "∃ wins, with this model"),
    cost && note(`This play costs ${costText(cost)}.`),
    hasBoard ? html("details", {}, html("summary", {}, "The model"), list(shown)) : list(shown),
    hidden.length > 0 &&
      html("details", {}, html("summary", {}, `${hidden.length} more hidden by #show`), list(hidden)),
  );
  return card;
}
