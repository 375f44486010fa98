// What the playground works on: some files, one of which is on show.

/** Each file has an editor of its own. */
export const MAX_FILES = 100;
/** For all files together, in UTF-16 units. The browser's storage holds little more. */
export const MAX_LENGTH = 4 << 20;

/** The folder in which the server finds the files. */
export const ROOT_URI = "file:///program";

export interface SourceFile {
  /** A relative path. */
  name: string;
  text: string;
}

export interface Program {
  files: SourceFile[];
  /** The name of the file on show. */
  active: string;
}

export function uriOf(name: string): string {
  return [ROOT_URI, ...name.split("/").map(encodeURIComponent)].join("/");
}

/** The relative path that a URI has in the program's folder, however it is escaped; `""` for the folder itself. */
export function nameOf(uri: string): string | undefined {
  if (uri !== ROOT_URI && !uri.startsWith(`${ROOT_URI}/`)) return undefined;
  return decodeURIComponent(uri.slice(ROOT_URI.length + 1)).replace(/\/$/, "");
}

/** Why no file can have this name beside the `others`, as a sentence. */
export function faultOfName(name: string, others: string[]): string | undefined {
  if (name.length > 200) return "A file's name may have at most 200 characters.";
  if (/[\p{Cc}\p{Cs}\\"]/u.test(name))
    return "A file's name may have no backslash, quote or control character.";
  if (name.split("/").some((part) => /^\.{0,2}$/.test(part.trim())))
    return `"${name}" is not a name such as game.qasp or maps/small.lp.`;
  if (others.includes(name)) return `There is a file named "${name}" already.`;
  const clash = others.find((other) => other.startsWith(`${name}/`) || name.startsWith(`${other}/`));
  return clash && `"${name}" and "${clash}" cannot both be files, as one names the other's folder.`;
}

/** Takes a program from outside, such as a link's. Throws an error that says what is wrong with it. */
export function checkedProgram(value: unknown): Program {
  const { files, active } = (value ?? {}) as { files?: unknown; active?: unknown };
  if (!Array.isArray(files)) throw new Error("It holds no files.");
  if (files.length > MAX_FILES) throw new Error(`A program may have at most ${MAX_FILES} files.`);
  const checked: SourceFile[] = [];
  for (const file of files as unknown[]) {
    const { name, text } = (file ?? {}) as { name?: unknown; text?: unknown };
    if (typeof name !== "string" || typeof text !== "string")
      throw new Error("A file lacks its name or its text.");
    const others = checked.map((other) => other.name);
    const fault = faultOfName(name, others);
    if (fault !== undefined) throw new Error(fault);
    checked.push({ name, text });
  }
  if (checked.reduce((sum, { text }) => sum + text.length, 0) > MAX_LENGTH)
    throw new Error(`A program may have at most ${MAX_LENGTH >> 20} MB here.`);
  const shown = checked.find(({ name }) => name === active) ?? checked[0];
  if (!shown) throw new Error("It holds no files.");
  return { files: checked, active: shown.name };
}
