// Runs in the panel's frame before the panel does, and gives it what VS Code gives a webview.

/** The keys that the page acts on, wherever the focus is. */
const PAGE_KEYS = ["Enter", "s"];

const page = parent.document.documentElement;

Object.assign(window, {
  acquireVsCodeApi: () => ({
    postMessage: (message: unknown) => parent.postMessage(message, location.origin),
  }),
});

// The panel takes any message for the page's.
window.addEventListener("message", (event) => {
  if (event.source !== parent) event.stopImmediatePropagation();
});

window.addEventListener("keydown", (event) => {
  if (!(event.ctrlKey || event.metaKey) || !PAGE_KEYS.includes(event.key)) return;
  event.preventDefault();
  parent.dispatchEvent(new KeyboardEvent("keydown", event));
});

function followTheme(): void {
  const theme = page.dataset.theme ?? "light";
  document.documentElement.dataset.theme = theme;
  document.body.className = `vscode-${theme}`;
}
followTheme();
new MutationObserver(followTheme).observe(page, { attributeFilter: ["data-theme"] });

// A visitor comes to play, so that tab is chosen as soon as there is one. The panel keeps the choice.
const tabs = new MutationObserver(() => {
  const play = document.querySelector<HTMLElement>('[role="tab"][data-key="Play"]');
  if (!play) return;
  tabs.disconnect();
  play.click();
});
tabs.observe(document.body, { childList: true, subtree: true });
