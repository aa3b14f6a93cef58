// Everything that the page says, in English. `japanese.ts` has the same keys.

import { conditionalJumps, twnComparisons } from "./comparisons.js";
import { LIMIT_TEXTS } from "./limits.js";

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

/** The statements of mnemonics that are not simply a piece. */
const STATEMENTS: Table<(...operands: string[]) => string> = {
  set: (x) => `Builds a number in ${x}.`,
  floor_div: (x, y) => `Divides ${x} by ${y}, and rounds down.`,
  array: (name) => `Makes ${name} an empty array.`,
  load: (x, array, index) =>
    `Puts cell ${index} of the array ${array} in ${x}.`,
  store: (array, index, value) =>
    `Puts ${value} in cell ${index} of the array ${array}.`,
  print: () => "Prints the text.",
  jump: (label) => `Jumps to ${label}.`,
  ...conditionalJumps(
    (condition, label) => `If ${condition}, jumps to ${label}.`,
  ),
  call: (label) => `Goes to ${label}, and comes back at its ret.`,
  ret: () => "Goes back to after the call.",
  const: (name) => `Gives a number the name ${name}.`,
  alias: (name) => `Gives a register the name ${name}.`,
  halt: () => "Ends the program.",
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
  ...twnComparisons(
    (relation) =>
      `Replaces the top two with 0 if lower ${relation} upper, or else with 1.`,
  ),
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
  last: "End",
  timeline: "Timeline",
  momentNumber: "Go to a number",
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
  dismiss: "Dismiss",
  dropHere: "Drop a file to open it",
  legalGame: "A legal game",
  notStarted: "Press Step or Play to watch it run.",
  running: "Running…",
  composing: "Searching for a game…",
  stopped: "Stopped.",
  finished: "Finished.",
  rejected: "The program has errors.",
  memoryLimit: `the memory limit of ${LIMIT_TEXTS.memory} is reached`,
  outputLimit: `the output limit of ${LIMIT_TEXTS.output} is reached`,
  linkCopied: "The link is copied, and is in the address bar.",
  linkShown: "The link is in the address bar.",
  linkTooLarge: `The program and its input are too large for a link. The limit is ${LIMIT_TEXTS.source}.`,
  damagedLink:
    "This link is damaged or cut short, so it was not opened. Ask for it again.",
  notSaved:
    "This browser cannot keep your work over a reload. Keep a link or a copy.",
  exited: (status: number) => `Finished with status ${status}.`,
  failed: (message: string) => `Error: ${message}`,
  crashed: (cause: string) =>
    `The interpreter could not go on (${cause}). Try again, or reload the page.`,
  fileTooLarge: (name: string) =>
    `${name} is over the limit of ${LIMIT_TEXTS.source}.`,
  cannotOpen: (name: string, cause: string) => `Cannot open ${name}: ${cause}`,
  perSecond: (count: number) => `${count}/s`,

  atBreakpoint: (line: number) => `At the breakpoint on line ${line}.`,
  editedRun: "Back at the start, since the program or its input has changed.",
  runEndedEarly: (cause: string) => `The run has stopped: ${cause}`,
  gameGoesOn: "The game goes on, but its later moves do not run.",
  longOutput: "Only the end is shown.",
  saveOutput: "Save all of it",

  // Programs
  new: "New",
  programs: "Programs",
  programsHelp: "This browser keeps each of them until you delete it.",
  noPrograms: "Nothing yet. What you write will be here.",
  noText: "(no text)",
  restore: "Restore",
  undo: "Undo",
  redo: "Redo",
  begunIn: (language: string) => `This is a new program in ${language}.`,
  copyTextHere: "Copy the last one's text",
  branched: {
    variation: "That move began a new program. The other is as it was.",
    pasted: "That game is open as a new program. The other is as it was.",
  },
  goBack: "Return to it",
  editingCopy:
    "Another tab has this program too, so your changes go to a copy of it.",
  gameFound: "A game has been found.",
  placeholders: {
    modan: "Tap a piece on the board, or type 76fu for ▲７六歩.",
    mdasm: 'Try: print "Hello\\n"',
    record: "Paste a game record here.",
    brainfuck: "Try: ++++++++[>++++++++<-]>+.",
    twn: "Try: PUSH 65 PUSH 1 SYSCALL",
    karakara: "Try: アル中！！！b",
  },

  // The page around the program
  tagline:
    "A game of shogi is a program here: each move calculates, and a king's move prints.",
  help: "Help",
  beginLesson: "Write your first program",
  close: "Close",
  delete: "Delete",
  savePage: "Save page",
  pageSaved:
    "shogimodan.html holds this page and your program. It works with no network.",
  pageTooLarge: `The program and its input are too large to enclose. The limit is ${LIMIT_TEXTS.source}.`,
  linkIsLocal:
    "It works only on this computer. For a friend, press Save page and send the file.",
  legalize: "Make the program a legal game",
  cancel: "Cancel",

  // The game
  downloadKif: "Download KIF",
  downloadPicture: "Download picture",
  toMove: (side: string) => `${side} to move`,
  inCheck: (side: string) => `${side} is in check`,
  mate: (winner: string) => `Checkmate: ${winner} wins`,
  moveNumber: (number: number) => `Move ${number}`,
  verdicts: {
    loading: "Loading…",
    failed: "Loading failed. Press Run to try again.",
    rejected: "The board waits until the errors are mended.",
    accepted: "This is no game, so the board shows one move at a time.",
  },
  undoMove: "Undo move",
  copy: "Copy",
  copied: "Copied",
  noMoves: "No moves yet",
  foul: (number: number, move: string, rule: string) =>
    `Not a legal game from move ${number}, ${move}: ${rule}. It still runs.`,
  inHand: (side: string, piece: string, count: number) =>
    `${side} ${piece} in hand, ${count}`,
  choices: "Legal moves",
  cannotMove: "This piece has no legal move.",
  promotion: "Promote the piece?",
  promote: "Promote",
  doNotPromote: "Leave as it is",

  // A step
  definedOn: (line: number) => `Defined on line ${line}.`,
  lineNumber: (line: number) => `Line ${line}`,
  notRun: {
    idle: "Does nothing: this piece is no instruction.",
    jumpedOver: "Does not run: a jump has passed over it.",
    afterFailure: "Does not run: the run has stopped before it.",
  },
  willNotRun: "Will not run: the run stops before it.",
  emptyRun: "There is nothing to run.",
  stateUnknown:
    "The run has ended. Its last state takes longer to work out than its output.",
  array: "array",
  cellCount: (shown: number, all: number) =>
    shown < all ? `first ${shown} of ${all} cells` : "",
  stepOrTap: "Press Step to watch it run, or tap a piece to write a move.",
  calls: "Calls",
  pieces: PIECES,
  statements: STATEMENTS,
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
    "The machine has nine boxes for numbers: the registers r1 to r9, which start as 1 to 9. A square names two, and a silver multiplies them. Tap the marked squares to play ▲６八銀, for r6 × r8.",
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
    "A label is a numbered place in the program, written as *8. A jump makes the run go on from there, which is how a loop is made. The stack is a pile of numbers that are put aside: the last to be put on is the first to come off.",
  ],
  helpPiecesTitle: "What each piece does",
  /** Each section is a list of its title and its paragraphs. */
  helpSections: [
    [
      "More about ModanShogi",
      "成銀, 成桂 and 成香 do nothing, and any text that is no move is a comment. A to Z have the codes 65 to 90, a to z have 97 to 122, and 10 ends a line.",
      "A program need not be a legal game. The run of a real game usually stops at its first rook or bishop, whose label is missing. Play still shows the rest of the game.",
    ],
    [
      "Mnemonics",
      "Longer programs are easier in words, which turn into moves: add r7 r6 is ▲７六歩. They add numbers (set r2 100), text (print), named labels (again:), comparisons (jump_lt r2 r3 again), routines (call, ret) and arrays (array cells = r7 u8, then load and store). The sieve among the examples shows how.",
    ],
    [
      "Brainfuck",
      "It has a tape of cells, and a pointer to one of them. > and < move the pointer, and + and - change its cell. A full stop prints the cell, and a comma reads it from the input. What is between [ and ] repeats until the cell is 0.",
    ],
    [
      "twn",
      "It calculates on a stack of bytes. PUSH 7 puts 7 on top, and ADD, SUB, MUL and DIV replace the top two with their result. NAME: marks a place, JMZ NAME jumps there, and JZ NAME does so if the top is 0. PUSH 1 SYSCALL prints the top, and PUSH 0 SYSCALL reads a byte.",
    ],
    [
      "Karakara",
      "Its instructions are words in Japanese prose, and work on one byte, A. アル中 sets it to 0, ！ adds 1 and ？ subtracts 1. できた prints it as a character, and b as a number. かも and おいしー put it on the stack and take it off. あつい makes a label, ぷはー compares, and ふう and またね jump.",
    ],
    [
      "Watching a run",
      "The bar at the bottom is one timeline, and the whole page shows one moment of it. Step, Back and Play go slowly. Drag the slider, or type a number beside it, to go anywhere.",
      "Run goes to the end at once. Press a line's number, or F9, to set a breakpoint: Run and Play then stop after the first instruction on that line.",
    ],
    [
      "Writing and keeping",
      "To write a move, tap a piece and then a square. With a keyboard, go to the board with Tab, and use the arrow keys and Enter. A move from an earlier position begins a new program.",
      "Programs has all that you have written, until you delete it. Undo works after a reload too. Paste or open a KIF, KI2, CSA, USI or JKF record to replay it. Share makes a link, and Save page makes one file that works anywhere.",
      `Everything happens in your browser. A program may use ${LIMIT_TEXTS.memory} of memory and print ${LIMIT_TEXTS.output}.`,
    ],
  ],
  licences: "Licences",
};

export type Words = typeof ENGLISH;
