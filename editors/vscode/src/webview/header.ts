// The top of the panel: the verdict, the buttons that act on the run, and why there is no policy.

import type { FromPanel, Result } from "../protocol";
import { button, html, type Child } from "./dom";
import { send } from "./host";
import { causeList, fileName, prose } from "./parts";

export function commandButton(
  label: string,
  name: Extract<FromPanel, { kind: "command" }>["name"],
  attributes: Record<string, string | boolean> = {},
): HTMLElement {
  return button(label, () => send({ kind: "command", name }), { "data-key": name, ...attributes });
}

export function drawHeader(result: Result): Child[] {
  const title =
    result.state === "idle" ? "Not run yet" : result.title.charAt(0).toUpperCase() + result.title.slice(1);
  const buttons = html(
    "span",
    { class: "buttons" },
    ...(result.hasPrevious || result.hasNext
      ? [
          commandButton("‹", "previousPolicy", {
            ...named("Previous policy"),
            disabled: !result.hasPrevious,
          }),
          commandButton("›", "nextPolicy", { ...named("Next policy"), disabled: !result.hasNext }),
        ]
      : []),
    result.longer !== null &&
      commandButton(`Run for up to ${result.longer}`, "runLonger", { class: "primary" }),
    result.busy
      ? commandButton("Stop", "stop", { "data-key": "run" })
      : commandButton(result.state === "idle" ? "Run" : "Run again", "run", {
          class: result.stale ? "primary" : "",
        }),
  );
  const file = fileName(result.uri);
  const facts = [
    file,
    result.label !== file && result.label,
    result.hasSections
      ? "ASP(Q)"
      : result.semantics !== null && result.prefix.length > 0 && `${result.semantics} semantics`,
    result.milliseconds !== null && duration(result.milliseconds),
    result.clock?.text,
    result.state === "satisfiable" &&
      !result.title.includes(" of ") &&
      result.prefix.length > 0 &&
      result.policyCount !== null &&
      `${result.policyCount} policies in all`,
  ];
  return [
    html(
      "div",
      { class: "toolbar" },
      html(
        "h1",
        {
          class: result.stale ? "" : result.warnings.length > 0 ? "suspect" : result.state,
          "aria-live": "polite",
        },
        title,
      ),
      buttons,
    ),
    html("p", { class: "note facts" }, facts.filter(Boolean).join(" · ")),
    result.stale &&
      html(
        "p",
        { class: "banner stale", role: "status" },
        "The program or its settings have changed since this run.",
      ),
    result.after !== null && html("p", { class: "note facts" }, `The game starts ${result.after}.`),
    result.warnings.length > 0 &&
      html(
        "section",
        { class: "card doubts" },
        html("h2", {}, "The program may not say what you mean"),
        causeList(result.warnings),
      ),
    drawMessage(result),
  ];
}

function drawMessage({ state, message, causes }: Result): Child {
  // With a policy in hand, a count that was cut short is no cause for alarm.
  if (state !== "unsatisfiable")
    return (
      message !== null &&
      html("p", { class: state === "satisfiable" ? "note" : "banner", role: "status" }, ...prose(message))
    );
  if (message === null && causes.length === 0) return null;
  return html(
    "section",
    { class: "card why forall" },
    html("h2", {}, "Why there is no policy"),
    message !== null && html("p", {}, ...prose(message.replace(/^no policy: /, ""))),
    causeList(causes),
  );
}

function named(name: string): Record<string, string> {
  return { title: name, "aria-label": name };
}

function duration(milliseconds: number): string {
  return milliseconds < 1000
    ? `${Math.max(1, Math.round(milliseconds))} ms`
    : `${(milliseconds / 1000).toFixed(1)} s`;
}
