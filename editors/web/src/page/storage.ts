// The user's programs and settings, in the browser's local storage. Each program has a key of its own.

import { checkedProgram, type Program } from "./program";

const PROGRAM_PREFIX = "qasp:program:";

export interface Kept {
  id: string;
  program: Program;
  /** When it was last changed, in milliseconds since 1970. */
  changed: number;
}

/** Nothing if there is no such entry, it is damaged, or the browser forbids storage. */
export function readEntry(key: string): unknown {
  try {
    return JSON.parse(localStorage.getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/** False if the storage is full or forbidden. */
export function writeEntry(key: string, value: unknown): boolean {
  try {
    localStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(2)), (part) => part.toString(36)).join("");
}

export function keep({ id, program, changed }: Kept): boolean {
  return writeEntry(PROGRAM_PREFIX + id, { ...program, changed });
}

export function kept(id: string): Kept | undefined {
  const entry = readEntry(PROGRAM_PREFIX + id);
  try {
    return {
      id,
      program: checkedProgram(entry),
      changed: Number((entry as { changed?: unknown }).changed) || 0,
    };
  } catch {
    return undefined;
  }
}

/** The latest first. */
export function allKept(): Kept[] {
  try {
    return Object.keys(localStorage)
      .flatMap((key) => (key.startsWith(PROGRAM_PREFIX) && kept(key.slice(PROGRAM_PREFIX.length))) || [])
      .sort((left, right) => right.changed - left.changed);
  } catch {
    return [];
  }
}

export function forget(id: string): void {
  localStorage.removeItem(PROGRAM_PREFIX + id);
}

/** Tells when another tab of the browser changes or deletes a program. */
export function onChangeElsewhere(listen: (id: string) => void): void {
  window.addEventListener("storage", ({ key }) => {
    if (key?.startsWith(PROGRAM_PREFIX)) listen(key.slice(PROGRAM_PREFIX.length));
  });
}
