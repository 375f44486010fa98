// The marks that say whether a move wins. They are filled in as the server works them out.

import type { Analysis, Choice, Evaluation, Quantifier } from "../protocol";
import { html } from "./dom";
import { costText, SYMBOLS } from "./parts";

export interface Marks {
  /** Whose moves they are. */
  mover: Quantifier;
  /** Empty while marks are hidden. A move whose value is not known has `null`. */
  known: Map<Choice, Evaluation | null>;
  /** They are called whenever `known` has changed. */
  listeners: Set<() => void>;
}

/** A mark in words for the button of a move. */
export function markBadge(marks: Marks, choice: Choice, button: HTMLElement): HTMLElement {
  const badge = html("span", { class: "mark" });
  marks.listeners.add(() => {
    const evaluation = marks.known.get(choice);
    const kind = kindOf(marks, choice);
    const cost = evaluation?.cost ? `, cost ${costText(evaluation.cost)}` : "";
    badge.className = `mark ${kind ?? ""}`;
    badge.textContent = kind === undefined ? "" : kind === "unknown" ? "?" : `${kind}${cost}`;
    button.title = kind === "unknown" ? "not known whether it wins" : badge.textContent;
  });
  return badge;
}

/** What a move does for its player. `undefined` while marks are hidden. */
export function kindOf({ known, mover }: Marks, choice: Choice): "wins" | "loses" | "unknown" | undefined {
  const evaluation = known.get(choice);
  if (evaluation === undefined) return undefined;
  if (evaluation === null) return "unknown";
  return evaluation.winner === mover ? "wins" : "loses";
}

export function positionInWords({ position, cause, resume }: Analysis): string {
  const cost = position?.cost ? `, at a cost of ${costText(position.cost)}` : "";
  const sentences = [
    position && `With best play ${SYMBOLS[position.winner]} wins${cost}.`,
    resume && "Working out which moves win…",
    cause && `Not all is known: ${cause}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}
