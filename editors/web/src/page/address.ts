// The part of the address after `#`, which says what is on show and never leaves the browser.

import { built, type Example } from "./built";
import { packProgram, unpackProgram } from "./link";
import type { Program } from "./program";
import { allKept, kept } from "./storage";

/** A game with a board, which is solved at once. */
const FIRST_EXAMPLE = "aspq/connect.aspq";

/** A program, with its id if it is kept in this browser. */
export interface Opened {
  program: Program;
  id?: string;
}

export const exampleAddress = ({ path }: Example): string => `#example=${path}`;

export const keptAddress = (id: string): string => `#kept=${id}`;

/** The whole address of a link that carries the program. */
export async function linkTo(program: Program): Promise<string> {
  return new URL(`#program=${await packProgram(program)}`, location.href).href;
}

/** Throws an error that says why the address gives no program. */
export async function programAt(hash: string): Promise<Opened> {
  const [, kind, value = ""] = /^#(\w+)=(.*)$/s.exec(hash) ?? [];
  if (kind === "program") return { program: await unpackProgram(value) };
  if (kind === "example") return example(value);
  if (kind !== "kept") return startingProgram();
  const found = kept(value);
  if (!found) throw new Error("Its program is not kept in this browser. To pass a program on, use Share.");
  return found;
}

/** The last work, or else a game. */
export function startingProgram(): Opened {
  return allKept()[0] ?? example(FIRST_EXAMPLE);
}

function example(path: string): Opened {
  const found = built.examples.find((example) => example.path === path);
  if (!found) throw new Error("There is no such example.");
  const name = path.slice(path.lastIndexOf("/") + 1);
  return { program: { files: [{ name, text: found.text }], active: name } };
}
