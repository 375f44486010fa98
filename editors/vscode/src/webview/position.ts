// One position of a game: the moves so far, the board, and the moves to pick from or how the play has ended.

import type {
  Analysis,
  Cause,
  Choice,
  Knowledge,
  Move,
  Outcome,
  Position,
  Quantifier,
  Turn,
} from "../protocol";
import { drawBoard } from "./board";
import { arrowKeys, button, checkbox, fill, fillLater, filterBox, html, note, type Child } from "./dom";
import { markBadge, positionInWords, type Marks } from "./marks";
import { atomList, badge, causeList, costText, prose, SYMBOLS } from "./parts";

/** A block with more atoms than this gets a filter. */
const FEW_CHOICES = 24;
const MAX_CHOICES = 300;

export interface View {
  /** What to call whoever makes the moves of a player. */
  who: (player: Quantifier) => string;
  onMove: (move: string[]) => void;
  why: () => Promise<Cause[]>;
  hasSections: boolean;
  /** Whether qasp is working out the move of this turn. */
  isThinking?: boolean;
  /** The atoms that are ticked already. */
  chosen?: string[];
  remark?: string;
}

export interface Drawn {
  parts: Child[];
  /** Shows what is known of the moves. It leaves the focus where it is. */
  mark: (analysis: Analysis) => void;
}

export function drawPosition(position: Position, view: View): Drawn {
  const { grid, outcome } = position;
  const next = view.isThinking ? null : position.next;
  const onChoice = (choice: Choice): void => view.onMove(choice.true);
  const marks: Marks = { mover: next?.quantifier ?? "exists", known: new Map(), listeners: new Set() };
  const verdict = html("p", { class: "note verdict", role: "status" });
  const told = position.history.filter((move) => !position.byMoves || move.words?.length !== 0);
  const course = [
    html(
      "ol",
      { class: "history", "aria-label": "Moves so far" },
      ...told.map((move) => drawMove(move, view)),
    ),
    ...position.notes.map((sentence) => note(`(${sentence})`)),
    position.knowledge && drawKnowledge(position.knowledge),
    view.remark && html("p", { class: "banner", role: "status" }, ...prose(view.remark)),
    view.isThinking && html("p", { class: "note thinking", role: "status" }, "qasp is working out its move…"),
    next && next.moves.length > 0 && drawMoves(next, view, onChoice, marks),
    next && !next.isWhole && drawChoice(next.quantifier, next.atoms, new Set(view.chosen), view.onMove),
    next && verdict,
    outcome && drawOutcome(outcome, Boolean(grid), view),
  ];
  const board = grid && drawBoard(grid, { choices: next?.moves ?? [], onChoice, marks });
  return {
    parts: board
      ? [
          html(
            "div",
            { class: "beside" },
            html("aside", {}, board),
            html("div", { class: "game" }, ...course),
          ),
        ]
      : course,
    mark: (analysis) => {
      next?.moves.forEach((choice, index) => marks.known.set(choice, analysis.moves[index] ?? null));
      for (const listener of marks.listeners) listener();
      fill(verdict, ...prose(positionInWords(analysis)));
    },
  };
}

function drawMove(move: Move, { who }: View): HTMLElement {
  const chips = (move.words ?? move.true).map((text) => ({
    atom: text.replace(/^¬/, ""),
    text,
    style: move.quantifier,
  }));
  return html(
    "li",
    { class: "move" },
    html("span", { class: "who" }, who(move.quantifier)),
    badge(move.quantifier),
    atomList(chips, "all false"),
  );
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

function drawMoves(turn: Turn, view: View, onChoice: (choice: Choice) => void, marks: Marks): HTMLElement {
  const list = html("div", { class: "choices" });
  const label = (choice: Choice): string => choice.words.join(", ") || "pass";
  const buttons = turn.moves.map((choice) => {
    const attributes = { class: `atom ${turn.quantifier}`, "aria-label": label(choice) };
    const element = button(label(choice), () => onChoice(choice), attributes);
    return {
      text: label(choice),
      element: html("span", { class: "option" }, element, markBadge(marks, choice, element)),
    };
  });
  const show = (filter: string): void =>
    fill(list, ...buttons.filter(({ text }) => text.includes(filter.trim())).map(({ element }) => element));
  show("");
  arrowKeys(list, "button", "horizontal");
  const title =
    view.who(turn.quantifier) === "You" ? "Your move" : `Your move for ${SYMBOLS[turn.quantifier]}`;
  return html(
    "div",
    { class: `card turn ${turn.quantifier}`, role: "group", "aria-label": title },
    html("h2", {}, title),
    turn.moves.length > FEW_CHOICES && filterBox("Filter moves", show),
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
    html("h2", { id: "turn" }, "Tick the atoms to make true"),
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
function drawOutcome(outcome: Outcome, hasBoard: boolean, { why, hasSections }: View): HTMLElement {
  const card = html("div", { class: `card outcome ${outcome.winner}`, role: "status", tabindex: -1 });
  const reasons = html("div", { class: "reasons" }, outcome.winner === "forall" && causeList(outcome.causes));
  const whyButton = button("Why?", () => {
    card.focus();
    whyButton.remove();
    void fillLater(
      reasons,
      why().then((causes) => [causeList(causes)]),
    );
  });
  if (outcome.winner === "forall") {
    // In sections, ∃ also loses for lack of a move. The causes below say which it was.
    const title = hasSections ? "∀ wins" : "∀ wins: no model agrees with this play";
    fill(card, html("h2", {}, title), reasons, whyButton);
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
    reasons,
    whyButton,
  );
  return card;
}
