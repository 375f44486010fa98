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
  /** Whether the win may be a vacuous one, as a warning says. */
  suspect: boolean;
  /** Once a run has taken a second. */
  clock: { seconds: number; text: string } | null;
  /** After a run that was out of time, how long `qasp.runLonger` would take at most. */
  longer: string | null;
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
  /** Whether there is a game to play, solved or not. */
  isPlayable: boolean;
  /** The moves of `--after`, in words. */
  after: string | null;
  /** The warnings that cast doubt on the result. */
  warnings: Cause[];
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
  /** For each of the pieces, the player who places it. */
  owners: (Quantifier | null)[];
  drawing?: Drawing;
}

/** Where the cells of a hexagonal board or of a graph are. Neighbouring hexagons are 100 apart. */
export interface Drawing {
  shape: "hex" | "graph" | "digraph";
  spots: Spot[];
}

/** In a graph, a node has the same column and row, and an edge leads from its column to its row. */
export interface Spot {
  column: number;
  row: number;
  x: number;
  y: number;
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

/** The true atoms of each turn so far. */
export type Line = string[][];

export interface Turn {
  block: number;
  quantifier: Quantifier;
  atoms: string[];
  moves: Choice[];
  isWhole: boolean;
}

export type Outcome = { winner: "exists"; model: Model } | { winner: "forall"; causes: Cause[] };

export interface Position {
  line: Line;
  byMoves: boolean;
  history: Move[];
  next: Turn | null;
  outcome: Outcome | null;
  grid: Grid | null;
  knowledge: Knowledge | null;
  /** What the words of the moves leave out. */
  notes: string[];
  /** The value of the position and of each of its moves, where the strategy tells it. */
  evaluation: Evaluation | null;
}

/** Who wins if both players make their best moves. */
export interface Evaluation {
  winner: Quantifier;
  cost?: Cost;
}

export interface Analysis {
  position: Evaluation | null;
  moves: (Evaluation | null)[];
  bestMove: string[] | null;
  /** Why something was given up. */
  cause: string | null;
  /** While there is more to do: what the next request has to pass on. */
  resume: object | null;
}

export interface LineParams {
  line: Line;
  byMoves?: boolean;
}

export interface Models {
  models: Model[];
  /** How many of the first models are plays of the policy. */
  plays: number;
  count: number;
  exact: boolean;
}

/** What the panel may ask the server. The extension adds the `RunId`. */
export interface Requests {
  result: { params: object; answer: Result };
  tree: { params: { path?: Literal[]; decisions: boolean }; answer: { branches: Branch[] } };
  cases: { params: { path: CaseMove[] }; answer: { cases: Case[]; grid: Grid | null; notes: string[] } };
  position: { params: LineParams & { opponent?: Quantifier }; answer: Position };
  analysis: {
    params: LineParams & { moves: Line; picksMove: boolean; resume: object | null };
    answer: Analysis;
  };
  why: { params: LineParams; answer: { reasons: Cause[] } };
  showPlay: { params: LineParams; answer: never };
  models: { params: { limit: number }; answer: Models };
}

export type Export = { format: "json" | "dot" | "asp" } | { format: "svg"; text: string };

export type FromPanel =
  | { kind: "request"; id: number; method: keyof Requests; params: object }
  | { kind: "cancel"; id: number }
  | { kind: "command"; name: "run" | "runLonger" | "stop" | "nextPolicy" | "previousPolicy" }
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
