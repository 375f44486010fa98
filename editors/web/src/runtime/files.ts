// How the language server reads files that are not open, where it has no disk.

/** The bounds of server/ide/src/files, which the server keeps when it reads a disk. */
const MAX_FILE_BYTES = 64 << 20;
const MAX_SEARCHED_ENTRIES = 100_000;

/** An editor's files, by URI. */
export interface Files {
  /** Resolves to nothing if there is nothing at the URI. */
  stat(uri: string): Promise<{ isFolder: boolean; size: number; modified: number } | undefined>;
  read(uri: string): Promise<Uint8Array>;
  list(folder: string): Promise<{ name: string; isFolder: boolean }[]>;
}

/** What the server asks: a file's bytes, its size and time, or the programs down to `depth` levels below a folder. */
export interface Question {
  question: "read" | "stamp" | "programs";
  uri: string;
  depth: number;
}

/** The answer, or nothing if there is no such file. Any other failure is thrown, as the end of a sentence. */
export async function answer(
  files: Files,
  { question, uri, depth }: Question,
): Promise<Uint8Array | undefined> {
  const json = (value: unknown): Uint8Array => new TextEncoder().encode(JSON.stringify(value));
  if (question === "programs") return json(await programsIn(files, uri, depth));
  const stat = await files.stat(uri);
  if (stat === undefined) return undefined;
  if (question === "stamp") return json([stat.size, Math.max(0, Math.floor(stat.modified))]);
  if (stat.isFolder) throw new Error("it is a folder, not a file");
  if (stat.size > MAX_FILE_BYTES)
    throw new Error(`it is larger than the limit of ${MAX_FILE_BYTES >> 20} MiB`);
  return files.read(uri);
}

/**
 * Paths from `root`, and a `null` if there were too many entries to go through.
 * The folders of one level are listed together, since each may be a request over a network.
 */
async function programsIn(files: Files, root: string, depth: number): Promise<(string | null)[]> {
  const list = async (folder: string[]): Promise<{ path: string[]; name: string; isFolder: boolean }[]> => {
    const uri = [root.replace(/(?<=[^/:])\/$/, ""), ...folder.map(encodeURIComponent)].join("/");
    const entries = await files.list(uri).catch(() => []);
    return entries.map((entry) => ({ ...entry, path: [...folder, entry.name] }));
  };
  const programs: string[] = [];
  let folders: string[][] = [[]];
  let room = MAX_SEARCHED_ENTRIES;
  for (let level = 0; level < depth && folders.length > 0 && room > 0; level++) {
    const entries = (await Promise.all(folders.map(list))).flat().slice(0, room);
    room -= entries.length;
    folders = [];
    for (const { name, isFolder, path } of entries) {
      if (name.startsWith(".") || name === "node_modules" || name === "target") continue;
      if (isFolder) folders.push(path);
      else if (/\.(qasp|aspq|lp)$/.test(name)) programs.push(path.join("/"));
    }
  }
  return room > 0 ? programs : [...programs, null];
}
