// What the page asks of the library, and what comes back. `wasm/src/protocol.rs`
// is the other side of this.

/** A place in a source. Both count from 1, and a column is a code point. */
export interface Position {
  line: number;
  column: number;
}

/** Why something is an error or a warning. `docs/messages.md` lists the codes. */
export interface Reason {
  code: string;
  values: Record<string, string>;
  /** `message` and `help` are the library's English. */
  message: string;
  help: string;
}

export interface Diagnostic extends Reason {
  severity: "error" | "warning";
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
  | (Reason & { kind: "fault" | "memoryLimit"; position: Position | null })
  | { kind: "outputLimit" };

export interface Square {
  file: number;
  rank: number;
}

/** One executed instruction, and the machine after it. */
export interface Step {
  instruction: string;
  /**
   * `null` if the instruction only printed, or if its language has no short description
   * of it.
   */
  effect: Effect | null;
  /** How many bytes the program has printed so far, and how many it has logged. */
  printed: number;
  logged: number;
  state: State;
  /** In ModanShogi, the square and the piece that the instruction was written with. */
  move: (Square & { piece: string }) | null;
}

export type Effect =
  | { kind: "assigned"; name: string; value: string }
  | { kind: "pushed"; value: string }
  | { kind: "jumped"; label: string }
  | { kind: "notTaken" };

export interface State {
  registers: [name: string, value: string][];
  /** The aliases that a `.mdasm` program gives to registers. */
  aliases: [register: string, alias: string][];
  /** The first cells of each array. `length` leaves out the zeros at its end. */
  arrays: { register: string; cells: string[]; length: number }[];
  /** The top of the stack, uppermost first. */
  stack: string[];
  hasDeeperStack: boolean;
  /** twn's return addresses, innermost first. */
  calls: string[];
  cells: [address: number, value: string][];
  pointer: number | null;
}

/** One place on the timeline. `wasm/src/timeline.rs` says which there are. */
export interface Moment {
  number: number;
  event:
    | "start"
    | "step"
    | "idle"
    | "jumpedOver"
    | "failure"
    | "afterFailure"
    | "emptyRun";
  /** Where its instruction or its move is written. */
  position: Position | null;
  /** Whether a breakpoint on its line stops here. */
  entersLine: boolean;
  /** How many moves of the game are on the board. */
  played: number;
  /**
   * The latest step up to this moment. It happened at this moment only if `event` is
   * `step`.
   */
  step: Step | null;
}

/**
 * A *walk* runs the program from its start, and counts the moments. Its *route* says
 * where it stops, and which moments it describes.
 */
export interface Route {
  /** Describe every moment from this one on. */
  describeFrom?: number;
  /** Stop at this moment at the latest. */
  until?: number;
  /** Stop at the first moment that has this many moves on the board. */
  untilPlayed?: number;
  /** Stop where the run enters one of these lines, but only after the moment `after`. */
  breakpoints?: number[];
  after?: number;
  /**
   * Whether to send the current moment now and then, so that the page can show progress.
   */
  reports?: boolean;
}

export interface End {
  /** The moment at which the run ends. */
  number: number;
  /**
   * The last moment. It is later than `number` if the game has moves that the run never
   * reached.
   */
  last: number;
  ending: Ending;
}

/** A position of a game. Check and mate are of the player whose turn it is. */
export interface GamePosition {
  sfen: string;
  isCheck: boolean;
  isMate: boolean;
}

/**
 * A game up to its end, or up to its first *foul*, which is a move that breaks a rule.
 */
export interface Game {
  start: GamePosition;
  /**
   * The number of the first move. It is above 1 if the record starts in the middle of a
   * game.
   */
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
  after: GamePosition;
}

export interface Foul {
  position: Position;
  /** The move as the source has it. */
  text: string;
  rule: Reason;
}

/** The legal moves of a position, as ways to go on with a program. */
export interface Choices {
  /** The program up to that position, in ModanShogi. */
  source: string;
  /** Whether its run fails, so that no further move will run. */
  fails: boolean;
  choices: Choice[];
}

export interface Choice {
  from: Square | null;
  to: Square;
  /** The piece before it promotes. A king's move comes as 玉, and again as 王. */
  piece: string;
  promotes: boolean;
  notation: string;
  /** `null` if the program fails or runs too long before it would reach the move. */
  trial: Trial | null;
}

/** What a move did when it was tried as the program's next. */
export interface Trial {
  step: Step | null;
  output: string;
  ending: Ending | null;
}

/** A line and a column as the editor counts: from 0, and in UTF-16. */
export type Point = [line: number, column: number];
type Range = [from: Point, to: Point];

/** What a hover or a completion is about: an instruction, or a name and its line. */
export interface Subject {
  /** The subject as a line of code, such as `mul r7 r6`. */
  title: string;
  /** In the library's English. */
  description: string;
  instruction?: { mnemonic: string; operands: string[]; move: Step["move"] };
  line?: number;
}

/** For each job, what its request has besides the source, and its answer. */
export interface Jobs {
  /** Decodes a file. `extension` tells in which notation its text is. */
  open: { request: object; answer: { text: string; extension: string } };
  check: {
    request: object;
    answer: { diagnostics: Diagnostic[]; game: Game | null };
  };
  tokens: {
    request: { from: Point; to: Point };
    answer: { range: Range; kind: string }[];
  };
  hover: {
    request: { at: Point };
    answer: { range: Range; subject: Subject } | null;
  };
  complete: {
    request: { at: Point };
    answer: { range: Range; text: string; subject: Subject | null }[];
  };
  run: { request: { limits: Limits }; answer: Ending };
  /** Runs from the start. `end` is there if the run ends before the route does. */
  walk: {
    request: { limits: Limits; route: Route };
    answer: { moments: Moment[]; stoppedAt: number | null; end: End | null };
  };
  /** Tries each move that may follow the first `played` moves of the game. */
  choices: { request: { limits: Limits; played: number }; answer: Choices };
  /** Finds a legal game that does what the program does. */
  legalize: { request: object; answer: { text: string } };
  /** Finds a game that prints the source. */
  compose: { request: object; answer: { text: string } };
  /** Every reason that the page can be given, with each value's name as its value. */
  reasons: { request: object; answer: Reason[] };
  /** Sends the game as a KIF file to the output. */
  kif: { request: object; answer: { warnings: Diagnostic[] } };
  /** Sends the game as an animated SVG to the output. */
  picture: { request: object; answer: { warnings: Diagnostic[] } };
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

/** What the library sends while a job is running, before its reply. */
export type Update =
  | { kind: "output" | "log"; bytes: Uint8Array }
  | { kind: "progress"; done: number; total: number }
  | { kind: "moment"; moment: Moment };
