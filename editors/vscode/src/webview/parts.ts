// What several tabs show: players, atoms and causes.

import type { Cause, Cost, Quantifier } from "../protocol";
import { arrowKeys, button, html } from "./dom";
import { send } from "./host";

/** How many atoms of a list are shown at first. */
const FIRST_ATOMS = 40;
const MORE_ATOMS = 500;

export const SYMBOLS: Record<Quantifier, string> = { exists: "∃", forall: "∀" };

export interface Chip {
  atom: string;
  /** What to show, if not the atom itself. */
  text?: string;
  style?: Quantifier | "negated" | "differs";
}

export function opponentOf(player: Quantifier): Quantifier {
  return player === "exists" ? "forall" : "exists";
}

/** `3` or, with several priorities, `3@2, 0@1`. */
export function costText(cost: Cost): string {
  const levels = Object.entries(cost).sort(([one], [other]) => Number(other) - Number(one));
  return levels.map(([priority, sum]) => (levels.length > 1 ? `${sum}@${priority}` : String(sum))).join(", ");
}

export function badge(player: Quantifier): HTMLElement {
  return html("span", { class: `badge ${player}`, role: "img", "aria-label": player }, SYMBOLS[player]);
}

/** Atoms that lead to their source. The list is one stop for Tab; the arrow keys move within it. */
export function atomList(chips: Chip[], ifEmpty: string): HTMLElement {
  if (chips.length === 0) return html("span", { class: "note" }, ifEmpty);
  const list = html("span", { class: "atoms" });
  const showFrom = (start: number, end: number): void => {
    list.append(...chips.slice(start, end).map((chip, index) => atomButton(chip, start + index === 0)));
    if (end >= chips.length) return;
    const more = button(
      `${chips.length - end} more`,
      () => {
        more.remove();
        showFrom(end, end + MORE_ATOMS);
        (list.children[end] as HTMLElement).focus();
      },
      { class: "link" },
    );
    list.append(more);
  };
  showFrom(0, FIRST_ATOMS);
  arrowKeys(list, "button", "horizontal");
  return list;
}

export function causeList(causes: Cause[]): HTMLElement {
  const item = ({ message, location, text }: Cause): HTMLElement => {
    const place = location && `${fileName(location.uri)}:${location.range.start.line + 1}`;
    return html(
      "li",
      {},
      place && button(place, () => send({ kind: "reveal", location }), { class: "link" }),
      " ",
      ...prose(message),
      text && html("code", { class: "source" }, text),
    );
  };
  return html("ul", { class: "causes" }, ...causes.map(item));
}

/** The server's messages put program text in backticks. */
export function prose(message: string): (Node | string)[] {
  return message.split(/`([^`]+)`/).map((part, index) => (index % 2 === 0 ? part : html("code", {}, part)));
}

export function fileName(uri: string): string {
  return decodeURIComponent(uri.split(/[/:]/).at(-1) ?? uri);
}

function atomButton({ atom, text, style }: Chip, isFirst: boolean): HTMLElement {
  const attributes = { class: `atom ${style ?? ""}`, title: "Go to source", tabindex: isFirst ? 0 : -1 };
  return button(text ?? atom, () => send({ kind: "revealAtom", atom }), attributes);
}
