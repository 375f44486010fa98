import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { useWorkbench } from "./fixture";
import { eventually } from "./workbench";

const code = useWorkbench();

const tab = (name) => code.panel.getByRole("tab", { name });
const button = (name) => code.panel.getByRole("button", { name, exact: true });
const heading = (name) => code.panel.getByRole("heading", { name });
const shown = (selector) => code.panel.locator(`${selector}:visible`);
const expectTexts = (selector, texts) =>
  eventually(async () => assert.deepEqual(await shown(selector).allTextContents(), texts));
const cell = (move) => /\((\d)/.exec(move)[1];
const cursorAt = (line) => code.status(`Ln ${line},`).waitFor();

async function exported(format) {
  await button(format).click();
  const input = code.page.locator(".quick-input-box input");
  const file = await eventually(async () => {
    const value = await input.inputValue();
    assert.ok(value.endsWith(`.policy.${format.toLowerCase()}`));
    return value;
  });
  await code.page.locator(".quick-input-widget").getByRole("button", { name: "OK" }).click();
  return eventually(async () => {
    const text = readFileSync(file, "utf8");
    assert.notEqual(text, "");
    return text;
  });
}

test("the board game is played to its end, from lists of legal moves", async () => {
  await code.explore("board-game.qasp");
  await shown(".outline .atom").first().waitFor();
  await tab("Play").click();
  for (await shown(".card").waitFor(); (await shown(".outcome").count()) === 0;) {
    const taken = (await shown(".history .atom").allTextContents()).map(cell);
    const offered = (await shown(".choices button").allTextContents()).map(cell);
    assert.equal(new Set([...taken, ...offered]).size, 7);
    assert.equal(taken.length + offered.length, 7);
    await shown(".choices button").first().click();
    await shown(".history li").nth(taken.length).waitFor();
  }
  await heading("∃ wins").waitFor();
  await button("Step back").click();
  await heading("Your move").waitFor();
});

test("Connect is played on its board to the end, and time can be turned back", async () => {
  await code.explore("connect.qasp");
  const expectPieces = (count) =>
    eventually(async () => assert.equal(await shown(".board .piece").count(), count));
  await expectPieces(1);
  await shown(".outline .moves").nth(1).locator(".note").first().click();
  await expectPieces(3);

  await tab("Play").click();
  let pieces = 1;
  for (await shown(".card").waitFor(); (await shown(".outcome").count()) === 0;) {
    await shown(".board button").last().click();
    await expectPieces((pieces += 2));
    assert.equal(await shown(".board .changed").count(), 1);
  }
  assert.ok(pieces >= 5);
  await heading("∃ wins").waitFor();
  await code.panel.getByRole("slider", { name: "Time" }).press("ArrowLeft");
  await expectPieces(pieces - 1);
});

test("the panel comes back after a reload", async () => {
  await code.explore("reload.qasp", "#forall x.\n#exists z.\n{ x; z }.\nz <-> x.\n");
  await heading("Policy 1 of 1").waitFor();
  await code.reload();
  await heading("Policy 1 of 1").waitFor();
});

test("a no-policy diagnostic leads to the guilty constraint, and the counter-policy breaks it", async () => {
  const text =
    "#exists guess.\n#forall coin.\n{ guess; coin; other }.\n:- other.\n:- guess, not coin.\n:- coin, not guess.\n";
  await code.open("lost.qasp", text);
  await code.lens("Run QEM").click();
  await code.lens("no policy").waitFor();
  await code.command("View: Focus Problems");
  const problem = code.page.locator(".markers-panel .monaco-list-row", { hasText: "no-policy" });
  await problem.waitFor();
  const related = code.page.locator(".markers-panel .monaco-list-row:has(.related-info-resource)");
  await eventually(async () => {
    assert.deepEqual(
      (await related.allTextContents()).map((row) => /Ln (\d+)/.exec(row)[1]),
      ["5", "6"],
    );
  });
  await related.last().click();
  await cursorAt(6);
  await code.command("View: Toggle Panel Visibility");

  await code.lens("Explore").click();
  await heading("Why there is no policy").waitFor();
  await tab("Play").click();
  await code.panel.getByRole("checkbox", { name: "guess" }).check();
  await button("Play this move").click();
  await heading("∀ wins").waitFor();
  await expectTexts(".outcome .source", [":- guess, not coin."]);
  await shown(".outcome .link").click();
  await cursorAt(5);
});

test("a small policy: its figure, the next policy, exports, and a refresh on save", async () => {
  await code.explore("small.qasp", "#forall x.\n#exists z.\n{ x; z }.\nz -> x.\n");
  await heading("Policy 1 of 2").waitFor();
  await expectTexts(".figure .node", ["x", "z", "z"]);
  const first = JSON.parse(await exported("JSON"));
  assert.match(await exported("DOT"), /^digraph/);
  assert.match(await exported("SVG"), /^<svg xmlns=.*>λ<\/text>/s);
  await code.panel.getByRole("link", { name: "exists z" }).first().click();
  await cursorAt(2);

  await tab("Rules").click();
  const rules = (first.policies?.[0] ?? first).atoms.z === false ? ["z = 0", "z = x"] : ["z = x", "z = 0"];
  await expectTexts(".rules li", [rules[0]]);
  await button("Next policy").click();
  await heading("Policy 2 of 2").waitFor();
  await expectTexts(".rules li", [rules[1]]);

  await code.line("#forall").click();
  await code.replaceText("#forall x.\n#exists z.\n{ x; z }.\nz <-> not x.\n");
  await shown(".banner.stale").waitFor();
  await code.save();
  await expectTexts(".rules li", ["z = ¬x"]);
  assert.equal(await shown(".banner.stale").count(), 0);
});

test("a QG3 policy is drawn with three branches", async () => {
  await code.explore("g3.qasp", "% qasp: --semantics g3\n∀x ∃z ((z → x) ∧ (z ∨ ¬z)).\n");
  await expectTexts(".figure .value", ["0", "0", "0", "0", "½", "1"]);
});

test("models are filtered, and the atoms that differ are marked", async () => {
  await code.explore("models.qasp", "#exists a, b.\n{ a; b }.\n:- not a, not b.\nc :- a.\nc :- b.\n");
  await tab("Models").click();
  await expectTexts(".models .atom:not(.differs)", ["c", "c", "c"]);
  assert.deepEqual((await shown(".differs").allTextContents()).sort(), ["a", "a", "b", "b"]);
  await code.panel.getByRole("searchbox").fill("a !b");
  await expectTexts(".models .atom", ["a", "c"]);
  await button("c").click();
  await cursorAt(4);
});

test("once its file is closed, the panel no longer shows the result", async () => {
  await code.explore("closed.qasp", "#exists a.\na.\n");
  await heading("Policy 1 of 1").waitFor();
  await code.page.getByRole("tab", { name: /^closed/ }).click({ button: "middle" });
  await heading("Policy 1 of 1").waitFor({ state: "detached" });
  await button("Run").click();
  await heading("Policy 1 of 1").waitFor();
});

test("a policy with 2^100 plays opens, and is explored by keyboard", async () => {
  await code.explore("wide.qasp", "#forall x(1..100).\n#exists y(1..100).\n{ x(1..100) }.\ny(I) :- x(I).\n");
  await shown(".row").nth(16).waitFor();
  const rows = await shown(".row").count();
  await shown(".twisty").first().press("End");
  await code.page.keyboard.press("ArrowRight");
  await eventually(async () => assert.equal(await shown(".row").count(), rows + 16));
  await tab("Tree").press("ArrowRight");
  await code.page.keyboard.press("Enter");
  await shown(".rules li").getByText("y(100) if x(100)").waitFor();
});

test("an atom stays text, and the page may load nothing from outside", async () => {
  const atom = 'p("<img src=x>")';
  await code.explore("markup.qasp", `#forall ${atom}.\n#exists q.\n{ ${atom} }.\nq :- ${atom}.\n`);
  for (const name of ["Tree", "Rules", "Play", "Models"]) {
    await tab(name).click();
    await shown("[role=tabpanel]").getByText(atom).first().waitFor();
  }
  assert.equal(await code.panel.locator("img").count(), 0);
  await tab("Tree").click();
  assert.match(await exported("SVG"), /&lt;img src=x&gt;/);
  const policy = await code.panel.locator("meta[http-equiv=Content-Security-Policy]").getAttribute("content");
  assert.match(policy, /^default-src 'none';/);
  assert.doesNotMatch(policy, /unsafe|connect-src|img-src/);
});

test("under observation the panel shows what ∃ knows, and each line its cost", async () => {
  const plan = readFileSync(`${code.folder}/aspq/sensing.aspq`, "utf8");
  await code.explore("cable.aspq", plan.replace(/^% qasp:.*\n/gm, ""));
  await code.panel
    .getByText(/^cost \d+$/)
    .first()
    .waitFor();
  await tab("Play").click();
  await button("leave the world open").click();
  await heading("What ∃ knows: 6 worlds remain").waitFor();
  await button("Start again").click();
  await code.panel.locator(".choices").getByRole("button", { name: "broken(4)" }).click();
  await heading("What ∃ knows: 1 world remains").waitFor();
  await code.panel.getByText(/^This play costs \d+\.$/).waitFor();
});
