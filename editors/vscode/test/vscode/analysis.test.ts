import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { useWorkbench } from "./fixture";
import { eventually } from "./workbench";

const code = useWorkbench();

const tab = (name) => code.panel.getByRole("tab", { name });
const button = (name) => code.panel.getByRole("button", { name, exact: true });
const shown = (selector) => code.panel.locator(`${selector}:visible`);
const expectCount = (selector, count) =>
  eventually(async () => assert.equal(await shown(selector).count(), count));
const example = (name) => readFileSync(`${code.folder}/aspq/${name}`, "utf8").replace(/^% qasp:.*\n/gm, "");

test("a win in which ∀ can only forfeit is not shown as a plain success", async () => {
  const program =
    "#forall m(1..2).\n#exists a.\n{ m(1..2); a }.\nforfeit :- m(X).\nforfeit :- not m(1).\n:- not a, not forfeit.\n:- a, not forfeit.\n";
  await code.explore("forfeit.qasp", program);
  await shown(".doubts").waitFor();
  await shown(".suspect").waitFor();
});

test("on a hexagonal board each move is marked, and the marks can be hidden", async () => {
  await code.explore("hex3.aspq", example("hex.aspq"));
  await tab("Play").click();
  await button("Play ∃").click();
  await expectCount(".drawing.hex polygon", 9);
  // On three by three, the short diagonal and two cells beside the centre win.
  await expectCount(".board button.wins", 5);
  await expectCount(".board button.loses", 4);
  await shown(".board button.loses").first().click();
  await expectCount(".board .piece.exists", 1);
  await expectCount(".board .piece.forall", 1);
  await expectCount(".board button.loses", 7);
  await code.panel.getByRole("checkbox", { name: "Show which moves win" }).uncheck();
  await expectCount(".board button.loses", 0);
});

test("a graph is drawn with its marks on its edges, and a lost line tells why", async () => {
  await code.explore("roads.aspq", example("detour.aspq"));
  await tab("Play").click();
  await shown(".choices .mark.loses").first().waitFor();
  await shown(".choices button").nth(3).click();
  await button("Why?").click();
  await shown(".reasons li").first().waitFor();
  const line = await shown(".link.marked polyline").first().boundingBox();
  const middles = [];
  for (const piece of await shown(".spot.edge .piece").all()) {
    const { x, y, width, height } = await piece.boundingBox();
    middles.push({ x: x + width / 2, y: y + height / 2 });
  }
  const isOnLine = ({ x, y }) => Math.hypot(x - line.x - line.width / 2, y - line.y - line.height / 2) < 15;
  assert.ok(middles.some(isOnLine));
});

test("a run that is out of time can be given longer", async () => {
  code.configure({ "qasp.timeLimit": 1 });
  const pigeons =
    "#exists in(1..15,1..14).\n{ in(P,1..14) } = 1 :- P = 1..15.\n:- in(P,H), in(Q,H), P < Q.\n";
  await code.explore("pigeons.qasp", pigeons);
  await code.lens("out of time").waitFor();
  await code.panel.getByRole("button", { name: /^Run for up to/ }).click();
  await code.status("solving").waitFor();
});
