// The Models tab: a table of equilibrium models.

import type { Models, Result } from "../protocol";
import { drawBoard } from "./board";
import { button, checkbox, fill, fillLater, filterBox, html, note, type Child } from "./dom";
import { ask } from "./host";
import { atomList, costText, type Chip } from "./parts";

const FIRST_MODELS = 100;
const MAX_MODELS = 1600;

interface Options {
  filter: string;
  onlyDiffering: boolean;
  withHidden: boolean;
}

export function modelsTab(result: Result, signal: AbortSignal): Child[] {
  const area = html("div", {}, note("Looking for models…"));
  const options: Options = { filter: "", onlyDiffering: false, withHidden: false };
  let found: Models | undefined;

  const draw = (models: Models): Child[] => {
    const listed = models.models.length;
    const canListMore = listed < MAX_MODELS && (listed < models.count || !models.exact);
    return [
      ...drawTable(models, options, nounOf(result, models)),
      canListMore && button("List more", () => load(2 * listed), { "data-key": "more" }),
    ];
  };
  const load = (limit: number): void =>
    void fillLater(
      area,
      ask("models", { limit }, signal).then((models) => draw((found = models))),
    );
  const change = (changed: Partial<Options>): void => {
    Object.assign(options, changed);
    if (found) fill(area, ...draw(found));
  };

  load(FIRST_MODELS);
  const toolbar = html(
    "div",
    { class: "toolbar" },
    filterBox("Filter, as in: p(1) !q", (filter) => change({ filter })),
    checkbox("Only atoms that differ", false, (onlyDiffering) => change({ onlyDiffering })),
    checkbox("Atoms hidden by #show", false, (withHidden) => change({ withHidden })),
  );
  return [toolbar, area];
}

function nounOf({ hasSections, prefix }: Result, { models }: Models): string {
  const optimal = models[0]?.cost ? "optimal " : "";
  if (!hasSections) return `${optimal}equilibrium model`;
  return prefix[0]?.quantifier === "exists" ? `${optimal}quantified answer set` : "first move";
}

function drawTable({ models, plays, count, exact }: Models, options: Options, noun: string): Child[] {
  if (models.length === 0)
    return [note(exact ? `The program has no ${noun}.` : "No model was found in time.")];
  const words = options.filter.split(/\s+/).filter((word) => word !== "" && word !== "!");
  const rows = models
    .map(({ shown, hidden, grid, cost }, index) => ({
      number: index + 1,
      cost: index < plays ? cost : undefined,
      grid,
      atoms: options.withHidden ? [...shown, ...hidden] : shown,
    }))
    .filter(({ atoms }) => words.every((word) => matches(atoms, word)));

  const occurrences = new Map<string, number>();
  for (const atom of rows.flatMap(({ atoms }) => [...new Set(atoms)]))
    occurrences.set(atom, (occurrences.get(atom) ?? 0) + 1);
  const chips = (atoms: string[]): Chip[] =>
    atoms.flatMap((atom): Chip[] => {
      if (occurrences.get(atom) !== rows.length) return [{ atom, style: "differs" }];
      return options.onlyDiffering ? [] : [{ atom }];
    });

  const total = `${exact ? "" : "at least "}${count} ${noun}${count === 1 ? "" : "s"}`;
  // A play of the policy need not be an optimal model.
  const counted = models.length - (models[0]?.cost ? plays : 0);
  const found = exact && counted === count ? total : `${counted} of ${total}`;
  const listed = counted < models.length ? `${plays} plays of the policy, and ${found}` : found;
  const summary = words.length > 0 ? `Matching: ${rows.length} of ${listed}.` : `Showing ${listed}.`;
  const aside = html("aside", {}, rows[0]?.grid && drawBoard(rows[0].grid));
  const heading = (text: string): HTMLElement =>
    html("tr", {}, html("th", { colspan: 2, scope: "rowgroup" }, text));
  const body = rows.map(({ number, atoms, grid, cost }) =>
    html(
      "tr",
      {},
      html(
        "th",
        { scope: "row" },
        grid
          ? button(String(number), () => fill(aside, drawBoard(grid)), {
              class: "link",
              title: "Show its board",
            })
          : String(number),
      ),
      html(
        "td",
        {},
        atomList(chips(atoms), atoms.length > 0 ? "only the common atoms" : "∅"),
        cost && html("span", { class: "note" }, ` cost ${costText(cost)}`),
      ),
    ),
  );
  const shownPlays = rows.filter(({ number }) => number <= plays).length;
  const [own, others] = [body.slice(0, shownPlays), body.slice(shownPlays)];
  const table = html(
    "table",
    { class: "models" },
    own.length > 0 && html("tbody", {}, heading("Plays that the policy allows"), ...own),
    html("tbody", {}, own.length > 0 && others.length > 0 && heading(`Other ${noun}s`), ...others),
  );
  const cost = models[plays]?.cost;
  return [
    html(
      "p",
      { class: "note", role: "status" },
      summary,
      cost && ` The ${plays > 0 ? "optimal " : ""}cost is ${costText(cost)}.`,
      rows.length > 1 && " Marked atoms are not in all of them.",
    ),
    rows[0]?.grid ? html("div", { class: "beside" }, aside, table) : table,
  ];
}

/** Whether some atom contains the word or, for `!word`, none does. */
function matches(atoms: string[], word: string): boolean {
  const isNegated = word.startsWith("!");
  return atoms.some((atom) => atom.includes(word.slice(Number(isNegated)))) !== isNegated;
}
