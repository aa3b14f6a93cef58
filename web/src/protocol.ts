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
  game?: string;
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
  /** How many bytes the program has printed so far, and how many it has logged. */
  printed: number;
  logged: number;
  state: State;
  /** In ModanShogi, the square and the piece that the instruction was written with. */
  move: (Square & { piece: string }) | null;
}

export interface State {
  registers: [name: string, value: string][];
  /** The names that mnemonics give to some of them. */
  aliases: [register: string, alias: string][];
  /** The top of the stack, uppermost first. */
  stack: string[];
  hasDeeperStack: boolean;
  /** twn's return addresses, innermost first. */
  calls: string[];
  cells: [address: number, value: string][];
  pointer: number | null;
}

/** A game up to its end or its first foul. Its positions are in SFEN. */
export interface Game {
  start: string;
  /** It is above 1 if the record starts in the middle of a game. */
  firstNumber: number;
  names: [black: string, white: string];
  moves: GameMove[];
  foul: Foul | null;
}

export interface GameMove {
  position: Position;
  notation: string;
  from: Square | null;
  to: Square;
  after: string;
}

export interface Foul {
  position: Position;
  /** The move as the source has it. */
  text: string;
  /** The name of one of the library's `Violation`s, such as `TwoPawns`. */
  rule: string;
}

/** The legal moves of a position, as ways to go on with a program. */
export interface Choices {
  /** The program up to that position, in ModanShogi. */
  source: string;
  /** How many steps it takes, if its run comes to where the next move goes. */
  count: number | null;
  choices: Choice[];
}

export interface Choice {
  from: Square | null;
  to: Square;
  /** The piece before it promotes. A king's move comes as 玉, and again as 王. */
  piece: string;
  promotes: boolean;
  notation: string;
  /** There is none if the run does not come to where the move would go. */
  trial: Trial | null;
}

/** What a move did when it was tried as the program's next. */
export interface Trial {
  step: Step | null;
  output: string;
  ending: Ending | null;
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
  /**
   * Runs from the start, and describes `count` steps from `first` on. `taken` is
   * how many steps ran, described or not.
   */
  record: {
    request: { limits: Limits; first: number; count: number };
    answer: { steps: Step[]; taken: number; ending: Ending | null };
  };
  /** Tries each move that may follow the first `played` moves of the game. */
  choices: { request: { limits: Limits; played: number }; answer: Choices };
  /** Finds a legal game that does what the program does. */
  legalize: { request: object; answer: { text: string } };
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
