// Builds elements. Strings only ever become text nodes and attribute values, so an atom cannot become markup.

import { messageOf } from "../protocol";

export type Child = Node | string | false | null | undefined;
type Attributes = Record<string, string | number | boolean | undefined>;

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return build(document.createElement(tag), attributes, children);
}

export function svg(tag: string, attributes: Attributes = {}, ...children: Child[]): SVGElement {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label: string, onClick: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", onClick);
  return element;
}

export function checkbox(label: string, checked: boolean, onChange: (checked: boolean) => void): HTMLElement {
  const input = html("input", { type: "checkbox", checked });
  input.addEventListener("change", () => onChange(input.checked));
  return html("label", {}, input, html("span", {}, label));
}

export function filterBox(label: string, onInput: (text: string) => void): HTMLInputElement {
  const input = html("input", { type: "search", placeholder: label, "aria-label": label });
  input.addEventListener("input", () => onInput(input.value));
  return input;
}

export function note(text: string): HTMLElement {
  return html("p", { class: "note" }, text);
}

/** Replaces the children. If one with a `data-key` had the focus, its successor with the same key gets it. */
export function fill(parent: HTMLElement, ...children: Child[]): void {
  const focused = parent.contains(document.activeElement)
    ? document.activeElement?.getAttribute("data-key")
    : null;
  parent.replaceChildren(...present(children));
  parent.removeAttribute("aria-busy");
  if (focused) parent.querySelector<HTMLElement>(`[data-key="${focused}"]`)?.focus();
}

/** Fills `parent` once `content` is ready, or with the reason why it failed. */
export async function fillLater(parent: HTMLElement, content: Promise<Child[]>): Promise<void> {
  parent.setAttribute("aria-busy", "true");
  fill(
    parent,
    ...(await content.catch((error: unknown) => [
      html("p", { class: "banner", role: "alert" }, messageOf(error)),
    ])),
  );
}

/** Lets two arrow keys, Home and End move the focus among the visible `items` in `group`. */
export function arrowKeys(group: HTMLElement, items: string, axis: "horizontal" | "vertical"): void {
  const [back, on] =
    axis === "horizontal" ? (["ArrowLeft", "ArrowRight"] as const) : (["ArrowUp", "ArrowDown"] as const);
  group.addEventListener("keydown", (event) => {
    const all = [...group.querySelectorAll<HTMLElement>(items)].filter((item) => item.offsetParent !== null);
    const at = all.indexOf(event.target as HTMLElement);
    const steps: Record<string, number> = { [back]: at - 1, [on]: at + 1, Home: 0, End: all.length - 1 };
    const target = all[steps[event.key] ?? -1];
    if (at < 0 || !target) return;
    event.preventDefault();
    target.focus();
  });
}

function build<E extends Element>(element: E, attributes: Attributes, children: Child[]): E {
  for (const [name, value] of Object.entries(attributes)) {
    const isAria = name.startsWith("aria-");
    if (value !== undefined && (value !== false || isAria))
      element.setAttribute(name, value === true && !isAria ? "" : String(value));
  }
  element.append(...present(children));
  return element;
}

function present(children: Child[]): (Node | string)[] {
  return children.filter((child): child is Node | string => Boolean(child));
}
