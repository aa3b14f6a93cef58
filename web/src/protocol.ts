// What the page asks of the library, and what comes back. `wasm/src/protocol.rs`
// is the other side of this.

/** A place in a source. Both count from 1, and a column is a code point. */
export interface Position {
  line: number;
  column: number;
}

export interface Diagnostic {
  severity: "error" | "warning";
  message: string;
  help: string;
  start: Position | null;
  end: Position | null;
}

/** How to read a source, as the command's options of the same names say. */
export interface Options {
  lang?: string;
  encoding?: string;
  strict?: boolean;
  cellBits?: string;
  eof?: string;
  tapeSize?: string;
  bang?: boolean;
}

/** In bytes. */
export interface Limits {
  memory: number;
  output: number;
}

export type Ending =
  | { kind: "exit"; status: number }
  | {
      kind: "fault" | "memoryLimit";
      message: string;
      position: Position | null;
    }
  | { kind: "outputLimit" };

export interface Square {
  file: number;
  rank: number;
}

/** One executed instruction, and the machine after it. */
export interface Step {
  position: Position | null;
  instruction: string;
  effect: string;
  /** How many bytes the program has printed so far. */
  printed: number;
  state: State;
  /** In ModanShogi, the square and the piece that the instruction was written with. */
  move: (Square & { piece: string }) | null;
}

export interface State {
  registers: [name: string, value: string][];
  /** The top of the stack, uppermost first. */
  stack: string[];
  hasDeeperStack: boolean;
  cells: [address: number, value: string][];
  pointer: number | null;
}

/** One player's pieces, as the characters on their faces. */
export interface Army {
  /** Each of the 81 squares, rank by rank from 1一 on. A space is none. */
  board: string;
  hand: [face: string, count: number][];
}

export type Armies = [black: Army, white: Army];

/** A legal game. */
export interface Game {
  start: Armies;
  names: [black: string, white: string];
  moves: GameMove[];
}

export interface GameMove {
  position: Position;
  from: Square | null;
  to: Square;
  after: Armies;
}

/** For each job, what its request has besides the source, and its answer. */
export interface Jobs {
  /** Decodes a file. `extension` tells in which notation its text is. */
  open: { request: object; answer: { text: string; extension: string } };
  check: {
    request: object;
    answer: { diagnostics: Diagnostic[]; game: Game | null };
  };
  run: { request: { limits: Limits }; answer: Ending };
  /** Runs from the start, and describes `count` steps from `first` on. */
  record: {
    request: { limits: Limits; first: number; count: number };
    answer: { steps: Step[]; ending: Ending | null };
  };
  /** Finds a game that prints the source. */
  compose: { request: object; answer: { text: string } };
  /** Sends the game as a KIF file to the output. */
  kif: { request: object; answer: { warnings: Diagnostic[] } };
}

export type Job = keyof Jobs;

export type Request<J extends Job> = Jobs[J]["request"] & {
  job: J;
  /** A file name, whose extension tells the notation. */
  name: string;
  options: Options;
  source: Uint8Array;
  input: Uint8Array;
};

export type Reply<J extends Job> =
  { answer: Jobs[J]["answer"] } | { refusal: Diagnostic[] };

/** Whatever the library says before its reply. */
export type Notice =
  | { kind: "output" | "log"; bytes: Uint8Array }
  | ({ kind: "progress" } & Progress);

export interface Progress {
  done: number;
  total: number;
}
