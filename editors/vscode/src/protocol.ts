// The server's own requests, as docs/protocol.md describes them, and the messages between panel and extension.

export type Quantifier = "exists" | "forall";

export interface RunId {
  uri: string;
  run?: number;
}

export interface Location {
  uri: string;
  range: Record<"start" | "end", { line: number; character: number }>;
}

export interface Status {
  uri: string;
  run: number;
  selected: boolean;
  label: string;
  state: "idle" | "running" | "satisfiable" | "unsatisfiable" | "unknown" | "error";
  busy: boolean;
  stale: boolean;
  title: string;
  message: string | null;
  revision: number;
  policyIndex: number;
  policyCount: string | null;
  hasPrevious: boolean;
  hasNext: boolean;
}

export interface Result extends Status {
  semantics: string | null;
  engine: string | null;
  milliseconds: number | null;
  prefix: { quantifier: Quantifier; atoms: string[] }[];
  player: Quantifier | null;
  rules: string[];
  edges: Edge[] | null;
  cases: Case[] | null;
  /** What a reader of the tree has to know besides. */
  notes: string[];
  byMoves: boolean;
  hasSections: boolean;
  hasBoard: boolean;
  model: Model | null;
  cost: Cost | null;
  causes: Cause[];
}

/** By priority. */
export type Cost = Record<string, number>;

export interface Case {
  moves: CaseMove[];
  replies: { text: string }[];
  children: number[];
  others: "forfeit" | "alike" | null;
  /** What the player must still play after a forfeit. */
  closing?: { text: string }[];
  isCut: boolean;
  /** The cost of the line's dearest play, if plays have costs. */
  cost?: [priority: number, sum: number][];
}

export interface CaseMove {
  block: number;
  words: string[];
  true: string[];
}

export interface Grid {
  columns: string[];
  rows: string[];
  pieces: string[];
  frames: { time: string | null; pieces: { column: number; row: number; piece: number }[] }[];
}

export interface Choice {
  words: string[];
  true: string[];
  cells: [column: number, row: number][];
}

export interface Edge {
  depth: number;
  value: "0" | "½" | "1";
}

export interface Cause {
  message: string;
  location: Location | null;
  /** The statement at that place, as it was when it ran. */
  text: string | null;
}

export interface Model {
  shown: string[];
  hidden: string[];
  cost?: Cost;
  grid?: Grid;
}

export interface Move {
  quantifier: Quantifier;
  block: number;
  true: string[];
  words?: string[];
}

export interface Literal {
  atom: string;
  value: boolean;
}

export interface Branch {
  when: Literal[];
  replies: { block: number; true: string[] }[];
  hasChildren: boolean;
}

/** What ∃ knows of the hidden atoms. */
export interface Knowledge {
  worlds: number;
  /** If not, there are at least so many worlds. */
  isExact: boolean;
  true: string[];
  false: string[];
}

export interface Play {
  user: Quantifier;
  history: Move[];
  next: { block: number; atoms: string[]; moves?: Choice[]; isWhole?: boolean } | null;
  grid?: Grid | null;
  knowledge?: Knowledge;
  /** What the words of the moves leave out. */
  notes?: string[];
  outcome: null | { winner: "exists"; model: Model } | { winner: "forall"; causes: Cause[] };
}

export interface Models {
  models: Model[];
  count: number;
  exact: boolean;
}

/** What the panel may ask the server. The extension adds the `RunId`. */
export interface Requests {
  result: { params: object; answer: Result };
  tree: { params: { path?: Literal[]; decisions: boolean }; answer: { branches: Branch[] } };
  cases: { params: { path: CaseMove[] }; answer: { cases: Case[]; grid: Grid | null; notes: string[] } };
  play: { params: { moves: string[][]; byMoves: boolean }; answer: Play };
  models: { params: { limit: number }; answer: Models };
}

export type Export = { format: "json" | "dot" | "asp" } | { format: "svg"; text: string };

export type FromPanel =
  | { kind: "request"; id: number; method: keyof Requests; params: object }
  | { kind: "cancel"; id: number }
  | { kind: "command"; name: "run" | "stop" | "nextPolicy" | "previousPolicy" }
  | { kind: "revealAtom"; atom: string }
  | { kind: "reveal"; location: Location }
  | ({ kind: "export" } & Export);

export type ToPanel =
  | { kind: "answer"; id: number; answer: unknown }
  | { kind: "failure"; id: number; message: string }
  | { kind: "status"; status: Status }
  /** All that the panel knows is void: it has another run to show, or the server has started or stopped. */
  | { kind: "reset" };

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
