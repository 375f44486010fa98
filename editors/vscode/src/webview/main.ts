// The policy panel's page. It follows the run's status, and draws a tab only when that is looked at.

import { messageOf, type Result, type Status } from "../protocol";
import { arrowKeys, button, fill, html, note, type Child } from "./dom";
import { commandButton, drawHeader } from "./header";
import { ask, listen } from "./host";
import { modelsTab } from "./models";
import { newGame, playTab } from "./play";
import { rulesTab, treeTab } from "./tree";

const TABS = ["Tree", "Rules", "Play", "Models"] as const;
type Tab = (typeof TABS)[number];

const header = html("header");
const tabBar = html("div", { role: "tablist" });
const main = html("main");

let result: Result | undefined;
let selected: Tab = "Tree";
/** The tabs that have been drawn for this strategy, which keep their open rows and moves while hidden. */
const pages = new Map<Tab, HTMLElement>();
let game = newGame();
let pageWork = new AbortController();
let resultWork = new AbortController();

document.body.append(header, tabBar, main);
arrowKeys(tabBar, "button", "horizontal");
listen(onStatus, () => {
  result = undefined;
  void refresh();
});
void refresh();

function onStatus(status: Status): void {
  const isProgress =
    status.state === result?.state &&
    status.revision === result.revision &&
    (status.state === "running" || (status.clock !== null && status.clock.seconds !== result.clock?.seconds));
  if (result && isProgress) {
    result = { ...result, ...status };
    fill(header, ...drawHeader(result));
  } else {
    void refresh();
  }
}

async function refresh(): Promise<void> {
  resultWork.abort();
  resultWork = new AbortController();
  const before = result;
  try {
    result = await ask("result", {}, resultWork.signal);
  } catch (error) {
    result = undefined;
    dropPages();
    fill(tabBar);
    fill(
      header,
      html("p", { class: "banner", role: "alert" }, messageOf(error)),
      commandButton("Run", "run"),
    );
    return;
  }
  fill(header, ...drawHeader(result));
  main.classList.toggle("stale", result.stale);
  if (
    before?.revision !== result.revision ||
    before.state !== result.state ||
    before.player !== result.player ||
    (result.player === null && before.busy !== result.busy)
  ) {
    // A game that was begun without a strategy goes on when the run finds one, or runs out of time.
    const goesOn = before?.player === null && !before.stale && game.earlier.length > 0;
    if (!goesOn) game = newGame();
    dropPages();
    select(selected);
  }
}

function dropPages(): void {
  pageWork.abort();
  pageWork = new AbortController();
  pages.clear();
  fill(main);
}

function select(wanted: Tab): void {
  selected = wanted;
  // A program that is no game has only models.
  const tabs: readonly Tab[] = result?.semantics && result.prefix.length === 0 ? ["Models"] : TABS;
  const tab = tabs.includes(wanted) ? wanted : "Models";
  const tabButton = (name: Tab): HTMLElement =>
    button(name, () => select(name), {
      role: "tab",
      "data-key": name,
      "aria-selected": name === tab,
      tabindex: name === tab ? 0 : -1,
    });
  fill(tabBar, ...tabs.map(tabButton));
  if (result && !pages.has(tab)) {
    const page = html(
      "section",
      { role: "tabpanel", "aria-label": tab },
      ...drawTab(tab, result, pageWork.signal),
    );
    pages.set(tab, page);
    main.append(page);
  }
  for (const [name, page] of pages) page.hidden = name !== tab;
}

function drawTab(tab: Tab, result: Result, signal: AbortSignal): Child[] {
  if (result.state === "idle") return [note("Run the program to see its policy here.")];
  if (tab === "Play" && result.isPlayable) return playTab(result, game, signal);
  const meanwhile = result.isPlayable && [
    note("You can play the game without it: make some moves, and qasp solves the rest."),
    html(
      "p",
      {},
      button("Play the game", () => select("Play")),
    ),
  ];
  if (result.state === "running") return [note("Waiting for the verdict…"), ...(meanwhile || [])];
  if (tab === "Models") return modelsTab(result, signal);
  if (result.player === null)
    return [
      note(result.busy ? "Waiting for the strategy…" : "This run gave no strategy to show."),
      ...(meanwhile || []),
    ];
  if (tab === "Tree") return treeTab(result, result.player, signal);
  return tab === "Rules"
    ? rulesTab(result)
    : [note("A game needs two truth values, and the g3 semantics has three.")];
}
