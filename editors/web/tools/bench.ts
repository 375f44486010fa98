// Times the WebAssembly build beside the native one, whose path is the first argument, and then the playground.
// Further arguments replace the instances: each is files and constants, as in "examples/connect.qasp turns=9".
// The word `playground` in their place times only that.

import { spawnSync } from "node:child_process";
import * as path from "node:path";

import { Site } from "../test/browser";
import { ROOT, WASM } from "./paths";

/** Each takes the native build about a second or more. */
const INSTANCES = [
  "benches/families/cleaners.qasp n=6 steps=48",
  "examples/conformant.qasp rooms=12 steps=34",
];
const RUNS = 3;
const CLICKS = 5;
/** A visitor reads before the next click, and the spare workers are started meanwhile. */
const PAUSE_MILLISECONDS = 2500;

interface Run {
  verdict: string;
  seconds: number;
  cpuSeconds: number;
}

function solve(command: string[], instance: string): Run {
  const words = instance.split(" ").flatMap((word) => (word.includes("=") ? ["-c", word] : [word]));
  const timed = [
    "-c",
    'TIMEFORMAT="%R %U %S"; time "$@" 2>/dev/null',
    "time",
    ...command,
    "solve",
    ...words,
    "--format",
    "json",
  ];
  const { stdout, stderr } = spawnSync("bash", timed, { cwd: ROOT, encoding: "utf8", maxBuffer: 1 << 29 });
  const [seconds = NaN, user = NaN, system = NaN] = stderr.trim().split(" ").map(Number);
  return { verdict: (JSON.parse(stdout) as { result: string }).result, seconds, cpuSeconds: user + system };
}

/** Of several runs, the one in the middle by wall-clock time. */
function median(runs: Run[]): Run {
  const middle = [...runs].sort((a, b) => a.seconds - b.seconds)[runs.length >> 1];
  if (middle === undefined) throw new Error("There is no run.");
  return middle;
}

function compare(native: string, instances: string[]): void {
  console.log(
    "| Instance | Native | WebAssembly | Ratio | Native CPU | WebAssembly CPU | Ratio |\n" +
      "| --- ".repeat(7) +
      "|",
  );
  for (const instance of instances) {
    // The builds take turns, so that a slow spell of the machine meets both.
    const pairs = Array.from({ length: RUNS }, () => ({
      own: solve([native], instance),
      wasm: solve([process.execPath, path.join(WASM, "qasp.cjs")], instance),
    }));
    const own = median(pairs.map((pair) => pair.own));
    const wasm = median(pairs.map((pair) => pair.wasm));
    if (wasm.verdict !== own.verdict)
      throw new Error(`${instance}: ${own.verdict}, but ${wasm.verdict} in WebAssembly`);
    const cells = (key: "seconds" | "cpuSeconds"): string =>
      `${own[key].toFixed(1)} s | ${wasm[key].toFixed(1)} s | ${(wasm[key] / own[key]).toFixed(1)}`;
    console.log(`| ${instance.replace(/\S*\//g, "")} | ${cells("seconds")} | ${cells("cpuSeconds")} |`);
  }
}

async function timePlayground(): Promise<void> {
  const site = new Site();
  try {
    const visit = await site.visit();
    const started = performance.now();
    await visit.page.goto(visit.address);
    await visit.panel.locator(".turn").waitFor();
    console.log(
      `\nFrom the address to the first move on offer: ${((performance.now() - started) / 1000).toFixed(1)} s`,
    );

    await visit.page.goto(`${visit.address}#example=weather.qasp`);
    await visit.editor.locator(".hint", { hasText: "umbrella" }).waitFor();
    const times: number[] = [];
    for (let click = 0; click < CLICKS; click++) {
      await visit.replaceText(`#forall x.\n#exists y${click}.\n{ x; y${click} }.\ny${click} <-> x.\n`);
      await visit.page.waitForTimeout(PAUSE_MILLISECONDS);
      // Timed in the page, without the delays of driving it.
      const milliseconds = await visit.page.evaluate(async (policy) => {
        const clicked = performance.now();
        document.getElementById("run")?.click();
        while (!document.querySelector(".hint")?.textContent.includes(policy))
          await new Promise(requestAnimationFrame);
        return performance.now() - clicked;
      }, `y${click} = x`);
      times.push(Math.round(milliseconds));
    }
    console.log(
      `From a click on Run to a small program's policy in the text: ${times.sort((a, b) => a - b).join(", ")} ms`,
    );
  } finally {
    await site.close();
  }
}

const [native, ...instances] = process.argv.slice(2);
if (native === undefined)
  throw new Error("Give the path of the native qasp, or run scripts/test-web --bench.");
const isPageOnly = instances[0] === "playground";
if (!isPageOnly) compare(native, instances.length > 0 ? instances : INSTANCES);
if (isPageOnly || instances.length === 0) void timePlayground();
