// Everything that the page says, in English. `japanese.ts` has the same keys.

import { LARGEST_SOURCE, RUN_LIMITS, sizeText } from "./limits.js";
import { SHELF_LENGTH } from "./shelf.js";

const MEMORY = sizeText(RUN_LIMITS.memory);
const OUTPUT = sizeText(RUN_LIMITS.output);
const SOURCE = sizeText(LARGEST_SOURCE);

/** A table whose keys come from the library, and so may be missing. */
type Table<Value> = Partial<Record<string, Value>>;

/** What each piece does with the registers of its file and its rank. */
const PIECES: Table<(x: string, y: string) => string> = {
  歩: (x, y) => `Adds ${y} to ${x}.`,
  金: (x, y) => `Subtracts ${y} from ${x}.`,
  銀: (x, y) => `Multiplies ${x} by ${y}.`,
  桂: (x, y) => `Divides ${x} by ${y}.`,
  香: (x, y) => `Leaves in ${x} the remainder of ${x} ÷ ${y}.`,
  と: (x, y) => `Copies ${y} into ${x}.`,
  玉: (x) => `Prints the character whose code is ${x}.`,
  王: (x) => `Prints ${x} as a number.`,
  飛: (x, y) => `Unless ${x} is 0, jumps to the label in ${y}.`,
  角: (x, y) => `If ${x} ≥ 0, jumps to the label in ${y}.`,
  龍: (x) => `Puts ${x} on the stack.`,
  馬: (x) => `Takes the top of the stack into ${x}.`,
};

const IDIOMS: Table<(...registers: string[]) => string> = {
  floor_div: (x, y) => `Divides ${x} by ${y}, and rounds down.`,
  load: (x, array, index) =>
    `Puts cell ${index} of the array ${array} in ${x}.`,
  store: (array, index, value) =>
    `Puts ${value} in cell ${index} of the array ${array}.`,
  set: (x) => `Builds a long number in ${x}.`,
};

const BRAINFUCK: Table<string> = {
  forward: "Moves the pointer right.",
  backward: "Moves the pointer left.",
  increment: "Adds 1 to the cell.",
  decrement: "Subtracts 1 from the cell.",
  output: "Prints the cell.",
  input: "Reads a byte into the cell.",
  branch_ifzero: "Skips the loop if the cell is 0.",
  branch_unlesszero: "Repeats the loop unless the cell is 0.",
};

const KARAKARA: Table<string> = {
  Zero: "Sets A to 0.",
  Inc: "Adds 1 to A.",
  Dec: "Subtracts 1 from A.",
  Push: "Puts A on the stack.",
  Pop: "Takes the top of the stack into A.",
  Label: "Marks this place as label A.",
  Swap: "Exchanges the top two of the stack.",
  Cmp: "Sets the flag if A equals the top of the stack.",
  Jz: "If the flag is true, jumps to label A.",
  Jnz: "If the flag is false, jumps to label A.",
  OutChar: "Prints the character whose code is A.",
  OutNum: "Prints A as a number.",
  Debug: "Prints the machine's state.",
};

const comparison = (sign: string) => () =>
  `Replaces the top two with 0 if lower ${sign} upper, or else with 1.`;

const TWN: Table<(operand: string) => string> = {
  SYSCALL: () => "Makes the call on top: 0 reads, 1 prints, 2 dumps, 3 exits.",
  PUSH: (n) => `Puts ${n} on the stack.`,
  POP: () => "Drops the top of the stack.",
  DUP: () => "Copies the top of the stack.",
  SWAP: () => "Exchanges the top two.",
  ADD: () => "Adds the top two.",
  SUB: () => "Subtracts the top from the value under it.",
  MUL: () => "Multiplies the top two.",
  DIV: () => "Divides the value under the top by the top.",
  MOD: () => "Divides by the top, and keeps the remainder.",
  ADDI: (n) => `Adds ${n} to the top.`,
  SUBI: (n) => `Subtracts ${n} from the top.`,
  MULI: (n) => `Multiplies the top by ${n}.`,
  DIVI: (n) => `Divides the top by ${n}.`,
  MODI: (n) => `Divides the top by ${n}, and keeps the remainder.`,
  EQ: comparison("="),
  NEQ: comparison("≠"),
  LT: comparison("<"),
  LE: comparison("≤"),
  GT: comparison(">"),
  GE: comparison("≥"),
  JZ: (n) => `Takes the top, and jumps to address ${n} if it is 0.`,
  JMZ: (n) => `Jumps to address ${n}.`,
  STORE: () => "Takes an address and a value, and stores the value.",
  LOAD: () => "Replaces the address on top with what is stored there.",
  STOREI: (n) => `Takes the top, and stores it in cell ${n}.`,
  LOADI: (n) => `Puts cell ${n} on the stack.`,
  CALL: (n) => `Calls address ${n}.`,
  RET: () => "Returns from the call.",
  FIN: () => "Ends the program.",
};

/** What a foul does wrong, by the name of the library's `Violation`. */
const RULES: Table<string> = {
  WrongTurn: "it is the other player's turn",
  OpponentsPiece: "the piece belongs to the other player",
  CannotReach: "no such piece can reach that square",
  CapturesOwnPiece: "the player's own piece is on that square",
  CapturesKing: "it captures a king",
  NeverPromotes: "this piece cannot promote",
  PromotesOutsideZone: "it promotes outside the promotion zone",
  MustPromote: "the piece must promote there",
  NotInHand: "the dropped piece is not in hand",
  DropOnPiece: "it drops a piece on an occupied square",
  DropWithNoMove: "the dropped piece could never move",
  TwoPawns: "it puts two pawns on a file (二歩)",
  PawnDropMate: "it gives mate by a dropped pawn (打ち歩詰め)",
  KingInCheck: "it leaves the player's own king in check",
  AfterMate: "the game has already ended in mate",
  AfterRepetition: "the game has already ended by repetition (千日手)",
  NoPreviousSquare: "同 has no move before it",
  NoRow: "its square has no rank",
  EmptyOrigin: "there is no piece where it starts",
  OtherPiece: "another piece stands where it starts",
  Ambiguous: "two pieces could make it, and it does not say which",
};

export const ENGLISH = {
  title: "shogimodan playground",
  otherLocale: "日本語",
  program: "Program",
  language: "Language",
  examples: "Examples",
  open: "Open",
  share: "Share",
  run: "Run",
  stop: "Stop",
  rewind: "Rewind",
  back: "Back",
  play: "Play",
  pause: "Pause",
  step: "Step",
  speed: "Speed",
  input: "Input",
  output: "Output",
  log: "Log",
  cellBits: "Bits in a cell",
  eof: "Reading past the end",
  eofUnchanged: "keeps the cell",
  eofZero: "gives 0",
  eofMinusOne: "gives −1",
  machine: "Machine",
  board: "Shogi board",
  black: "Black",
  white: "White",
  registers: "Registers",
  stack: "Stack",
  tape: "Tape",
  memory: "Memory",
  labels: "Labels",
  empty: "empty",
  problems: "Problems",
  error: "Error",
  warning: "Warning",
  composeTitle: "Compose a game",
  composeHelp: "Type a text, and get a legal game of shogi that prints it.",
  composeText: "Text to print",
  compose: "Compose",
  download: "Download KIF",
  dismiss: "Dismiss",
  dropHere: "Drop a file to open it",
  legalGame: "A legal game",
  notStarted: "Press Step or Play to watch it run.",
  limits: `Everything happens in your browser. A program may use ${MEMORY} of memory and print ${OUTPUT}.`,
  running: "Running…",
  composing: "Searching for a game…",
  stopped: "Stopped.",
  finished: "Finished.",
  rejected: "The program has errors.",
  memoryLimit: `Stopped at the memory limit of ${MEMORY}.`,
  outputLimit: `Stopped at the output limit of ${OUTPUT}.`,
  linkCopied: "The link is copied, and is in the address bar.",
  linkShown: "The link is in the address bar.",
  linkTooLarge: `The program and its input are too large for a link. The limit is ${SOURCE}.`,
  damagedLink:
    "This link is damaged or cut short, so it was not opened. Ask for it again.",
  notSaved:
    "This browser cannot keep your work over a reload. Keep a link or a copy.",
  exited: (status: number) => `Finished with status ${status}.`,
  failed: (message: string) => `Error: ${message}`,
  crashed: (cause: string) =>
    `The interpreter could not go on (${cause}). Try again, or reload the page.`,
  fileTooLarge: (name: string) => `${name} is over the limit of ${SOURCE}.`,
  cannotOpen: (name: string, cause: string) => `Cannot open ${name}: ${cause}`,
  stepCount: (count: number) => `No. ${count}`,
  perSecond: (count: number) => `${count}/s`,

  // The page around the program
  tagline:
    "A game of shogi is a program here: each move calculates, and a king's move prints.",
  help: "Help",
  beginLesson: "Write your first program",
  close: "Close",
  recent: "Recent",
  recentTitle: "Recent programs",
  recentHelp: `This browser keeps the last ${SHELF_LENGTH} programs that you wrote or opened.`,
  noRecent: "Nothing yet. What you write will be here.",
  delete: "Delete",
  reallyDelete: "For good?",
  keptInRecent: "What you had before is kept under Recent.",
  savePage: "Save page",
  pageSaved:
    "shogimodan.html holds this page and your program. It works with no network.",
  pageTooLarge: `The program and its input are too large to enclose. The limit is ${SOURCE}.`,
  linkIsLocal:
    "It works only on this computer. For a friend, press Save page and send the file.",
  legalize: "Make the program a legal game",
  cancel: "Cancel",

  // The game
  firstPosition: "First position",
  previousPosition: "Previous position",
  nextPosition: "Next position",
  lastPosition: "Last position",
  moveSlider: "Move number",
  undoMove: "Undo move",
  copy: "Copy",
  copied: "Copied",
  noMoves: "No moves yet",
  verdicts: {
    loading: "Loading…",
    failed: "Loading failed. Press Run to try again.",
    rejected: "The board waits until the errors are mended.",
    none: "Not a legal game: one move is shown at a time",
  },
  rules: RULES,
  someRule: "it breaks a rule",
  foul: (number: number, move: string, rule: string) =>
    `Not a legal game at move ${number}, ${move}: ${rule}.`,
  moveCount: (number: number) => `Move ${number}`,
  moveOf: (number: number, total: number) => `Move ${number} of ${total}`,
  inHand: (side: string, piece: string, count: number) =>
    `${side} ${piece} in hand, ${count}`,
  choices: "Legal moves",
  cannotMove: "This piece has no legal move.",
  promotion: "Promote the piece?",
  promote: "Promote",
  doNotPromote: "Leave as it is",

  // A step
  stepOrTap: "Press Step to watch it run, or tap a piece to write a move.",
  stateUnknown: "The state is shown once the run has been followed to its end.",
  calls: "Calls",
  pieces: PIECES,
  idioms: IDIOMS,
  idlePiece: "Does nothing: this piece is no instruction.",
  brainfuck: BRAINFUCK,
  karakara: KARAKARA,
  twn: TWN,
  printed: (what: string) => `Prints ${what}`,
  quoted: (text: string) => `“${text}”`,
  lineEnd: "a line end",
  space: "a space",
  unseen: (code: number) => `code ${code} (invisible)`,
  jumped: (label: string) => `Jumps to ${label}`,
  notJumped: "No jump",
  pushed: (value: string) => `${value} is on top`,
  nothingToRun: {
    modan:
      "Nothing was printed, because no move is an instruction. Tap a piece on the board, or write one as in ▲７六歩.",
    brainfuck: "Nothing was printed, because there is no command.",
    twn: "Nothing was printed, because there is no instruction.",
    karakara: "Nothing was printed, because no word is an instruction.",
  },
  nothingPrinted: {
    modan:
      "Nothing was printed, because the run came to no king's move. 玉 prints a character, and 王 a number.",
    brainfuck: "Nothing was printed, because the run came to no “.”.",
    twn: "Nothing was printed, because the run came to no PUSH 1 SYSCALL.",
    karakara: "Nothing was printed, because the run came to no できた or b.",
  },
  onlyUnseen: (codes: string) =>
    `Only invisible characters were printed (code ${codes}). Letters begin at 65.`,

  // The lesson and the help
  endLesson: "Done",
  lesson: [
    "A square names two registers, and a silver multiplies them. Play ▲６八銀, between the marked squares, for r6 × r8.",
    "r6 is now 6 × 8 = 48. You play both sides, and a pawn adds. Play △６四歩, for r6 + r4.",
    "That makes 52. Now double it: ▲６六歩 adds r6 to itself.",
    "104 is the code of the letter h. A king prints the register of its file, so play △６二玉.",
    "Your game prints “h”! Play on: tap any piece to see what each of its moves would do.",
  ],
  offCourse:
    "That is a program too. Play on as you like, or press Undo move to return to the lesson.",
  helpTitle: "A game of shogi as a program",
  helpIdea: [
    "ModanShogi is a programming language whose programs are shogi game records. It has nine registers, r1 to r9. Each holds a number, and they start as 1 to 9.",
    "A move's file names one register, X, and its rank another, Y. The piece says what to do. So ▲７六歩 adds r6 to r7, and r7 becomes 13. It does not matter who moves.",
  ],
  helpPiecesTitle: "What each piece does",
  helpDetails: [
    "成銀, 成桂 and 成香 do nothing. A label is written as *8, and a jump goes to the one whose number the register holds. Any other text is a comment. A to Z have the codes 65 to 90, a to z have 97 to 122, and 10 ends a line.",
    "A program need not be a legal game. A real game usually stops at its first rook or bishop, whose label is missing, but the board can still show all of it.",
    "Longer programs are easier in mnemonics, which turn into moves. They add numbers (set r2 100), text (print), routines (call, ret), comparisons (jump_lt r2 r3 again), exact division (floor_div) and arrays (array cells = r7 u8, then load and store). The sieve among the examples shows how. The many moves of a floor_div, a load or a store are one step here.",
  ],
  helpPageTitle: "Using this page",
  helpPage: [
    "To write a move, tap a piece and then a square. With a keyboard, go to the board with Tab, and use the arrow keys and Enter. A move from an earlier position starts a new line, and Recent keeps what you had written.",
    "Run goes to the end at once, and Step and Play go through the program slowly. The arrows under the board go through the game, whatever the program does.",
    "Paste or open a KIF, KI2, CSA, USI or JKF record to replay it. Share makes a link, and Save page makes one file that works anywhere.",
  ],
  licences: "Licences",
};

export type Words = typeof ENGLISH;
