import assert from "node:assert/strict";
import * as path from "node:path";
import { after, test } from "node:test";
import type { BrowserContextOptions } from "playwright-core";

import { ROOT } from "../../tools/paths";
import type { Options } from "../../tools/server";
import { Site, type Visit } from "../browser";

const site = new Site();
after(() => site.close());

/** A test of one visit, in which nothing may throw or leave the site. How it ends is kept in .tools/screens/. */
export function visitTest(
  name: string,
  body: (visit: Visit) => Promise<void>,
  context?: BrowserContextOptions,
  host?: Options,
): void {
  test(name, async () => {
    const visit = await site.visit(context, host);
    try {
      await body(visit);
      assert.deepEqual(visit.faults, []);
    } finally {
      await visit.page.screenshot({
        path: path.join(ROOT, ".tools/screens", `web-${name.replace(/\W+/g, "-")}.png`),
      });
      await visit.page.context().close();
    }
  });
}

export const COPY = "#forall x.\n#exists y.\n{ x; y }.\ny <-> x.\n";

/** Makes the first move on offer until the game is over, by `choose`. Resolves to the number of moves. */
export async function playToTheEnd(
  { panel }: Visit,
  choose: "click" | "tap" | "Enter" = "click",
): Promise<number> {
  const game = panel.locator("[role=tabpanel] > .game:not([aria-busy])");
  for (let moves = 0; ; moves++) {
    await game.locator(".turn, .outcome").waitFor();
    if ((await game.locator(".outcome").count()) > 0) return moves;
    const played = await game.locator(".history li").count();
    const move = game.locator(".turn button").first();
    await (choose === "Enter" ? move.press(choose) : move[choose]());
    await game.locator(".history li").nth(played).waitFor();
  }
}
