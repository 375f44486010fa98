// The limits and the theme, and their dialog. They belong to the browser: no link can change them.

import { html } from "../../../vscode/src/webview/dom";
import { showForm } from "./elements";
import { readEntry, writeEntry } from "./storage";

const KEY = "qasp:settings";

/** By the server's names, which its messages use. WebAssembly has 4 GB of addresses, some of which go to stacks. */
const LIMITS = {
  timeLimit: { label: "Seconds for the verdict and a policy", initial: 30, min: 0, max: 86_400 },
  countTimeLimit: { label: "Seconds for counting the policies", initial: 5, min: 0, max: 86_400 },
  explainTimeLimit: { label: "Seconds for explaining why there is none", initial: 10, min: 0, max: 86_400 },
  memoryLimit: { label: "MB of memory for each run", initial: 1024, min: 50, max: 3584 },
};
const THEMES = ["system", "light", "dark"];

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
let chosen = (readEntry(KEY) ?? {}) as Record<string, unknown>;

/** The server's section `qasp`. */
export function serverSettings(): Record<string, number> {
  const entries = Object.entries(LIMITS).map(([name, { initial, min, max }]): [string, number] => {
    const value = chosen[name];
    return [name, typeof value === "number" && value >= min && value <= max ? value : initial];
  });
  return Object.fromEntries(entries);
}

/** Sets the theme of the page, which the panel follows, now and whenever the system's changes. */
export function followTheme(): void {
  systemIsDark.addEventListener("change", applyTheme);
  applyTheme();
}

function applyTheme(): void {
  const isDark = chosen.theme === "dark" || (chosen.theme !== "light" && systemIsDark.matches);
  document.documentElement.dataset.theme = isDark ? "dark" : "light";
}

export function showSettings(onChange: () => void): void {
  const values = serverSettings();
  const limits = Object.entries(LIMITS).map(([name, { label, min, max }]) => {
    const step = name === "memoryLimit" ? 1 : "any";
    const input = html("input", { type: "number", value: values[name], min, max, step, required: true });
    return {
      name,
      input,
      field: html("label", {}, html("span", {}, `${label} `, html("code", {}, `qasp.${name}`)), input),
    };
  });
  const theme = html(
    "select",
    {},
    ...THEMES.map((name) => html("option", { selected: name === chosen.theme }, name)),
  );
  const fields = [
    ...limits.map(({ field }) => field),
    html("p", { class: "muted" }, "A time of 0 is no limit."),
  ];
  showForm("Settings", [...fields, html("label", {}, "Theme", theme)], "Apply", () => {
    const numbers = limits.map(({ name, input }): [string, number] => [name, input.valueAsNumber]);
    chosen = { ...Object.fromEntries(numbers), theme: theme.value };
    writeEntry(KEY, chosen);
    applyTheme();
    onChange();
    return undefined;
  });
}
