// Everything that the page says, in Japanese. `english.ts` has the same keys.

import { conditionalJumps, twnComparisons } from "./comparisons.js";
import type { Words } from "./english.js";
import { LIMIT_TEXTS } from "./limits.js";

const PIECES: Words["pieces"] = {
  歩: (x, y) => `${x} に ${y} を足します。`,
  金: (x, y) => `${x} から ${y} を引きます。`,
  銀: (x, y) => `${x} に ${y} を掛けます。`,
  桂: (x, y) => `${x} を ${y} で割ります。`,
  香: (x, y) => `${x} を ${y} で割った余りを ${x} に入れます。`,
  と: (x, y) => `${y} の値を ${x} に写します。`,
  玉: (x) => `${x} を文字コードとして、文字を出力します。`,
  王: (x) => `${x} を数として出力します。`,
  飛: (x, y) => `${x} が 0 でなければ、${y} の値のラベルへ飛びます。`,
  角: (x, y) => `${x} が 0 以上なら、${y} の値のラベルへ飛びます。`,
  龍: (x) => `${x} をスタックに積みます。`,
  馬: (x) => `スタックの一番上を ${x} に取り出します。`,
};

const STATEMENTS: Words["statements"] = {
  set: (x) => `${x} に数を作ります。`,
  floor_div: (x, y) => `${x} を ${y} で割って、切り捨てます。`,
  array: (name) => `${name} を空の配列にします。`,
  load: (x, array, index) =>
    `配列 ${array} の ${index} 番のセルを ${x} に入れます。`,
  store: (array, index, value) =>
    `${value} を配列 ${array} の ${index} 番のセルに入れます。`,
  print: () => "文字列を出力します。",
  jump: (label) => `${label} へ飛びます。`,
  ...conditionalJumps(
    (condition, label) => `${condition} なら ${label} へ飛びます。`,
  ),
  call: (label) => `${label} へ飛び、ret で戻ってきます。`,
  ret: () => "call の次へ戻ります。",
  const: (name) => `数に ${name} という名前を付けます。`,
  alias: (name) => `レジスタに ${name} という名前を付けます。`,
  halt: () => "プログラムを終了します。",
};

const BRAINFUCK: Words["brainfuck"] = {
  forward: "ポインタを右へ動かします。",
  backward: "ポインタを左へ動かします。",
  increment: "セルに 1 を足します。",
  decrement: "セルから 1 を引きます。",
  output: "セルを出力します。",
  input: "セルに 1 バイト読み込みます。",
  branch_ifzero: "セルが 0 ならループを飛ばします。",
  branch_unlesszero: "セルが 0 でなければ繰り返します。",
};

const KARAKARA: Words["karakara"] = {
  Zero: "A を 0 にします。",
  Inc: "A に 1 を足します。",
  Dec: "A から 1 を引きます。",
  Push: "A をスタックに積みます。",
  Pop: "スタックの一番上を A に取り出します。",
  Label: "ここをラベル A にします。",
  Swap: "スタックの上の二つを入れ替えます。",
  Cmp: "A がスタックの一番上と等しいかをフラグに入れます。",
  Jz: "フラグが真ならラベル A へ飛びます。",
  Jnz: "フラグが偽ならラベル A へ飛びます。",
  OutChar: "A を文字コードとして、文字を出力します。",
  OutNum: "A を数として出力します。",
  Debug: "マシンの状態を出力します。",
};

const TWN: Words["twn"] = {
  SYSCALL: () =>
    "一番上が 0 なら入力、1 なら出力、2 ならダンプ、3 なら終了です。",
  PUSH: (n) => `${n} をスタックに積みます。`,
  POP: () => "一番上を捨てます。",
  DUP: () => "一番上を複製します。",
  SWAP: () => "上の二つを入れ替えます。",
  ADD: () => "上の二つを足します。",
  SUB: () => "二番目から一番上を引きます。",
  MUL: () => "上の二つを掛けます。",
  DIV: () => "二番目を一番上で割ります。",
  MOD: () => "二番目を一番上で割った余りを求めます。",
  ADDI: (n) => `一番上に ${n} を足します。`,
  SUBI: (n) => `一番上から ${n} を引きます。`,
  MULI: (n) => `一番上に ${n} を掛けます。`,
  DIVI: (n) => `一番上を ${n} で割ります。`,
  MODI: (n) => `一番上を ${n} で割った余りを求めます。`,
  ...twnComparisons(
    (relation) =>
      `上の二つを取り、下 ${relation} 上なら 0 を、違えば 1 を積みます。`,
  ),
  JZ: (n) => `一番上を取り、0 なら ${n} 番地へ飛びます。`,
  JMZ: (n) => `${n} 番地へ飛びます。`,
  STORE: () => "番地と値を取り、メモリに書きます。",
  LOAD: () => "一番上の番地を、そのメモリの値に置き換えます。",
  STOREI: (n) => `一番上を取り、メモリの ${n} 番に書きます。`,
  LOADI: (n) => `メモリの ${n} 番の値を積みます。`,
  CALL: (n) => `${n} 番地を呼び出します。`,
  RET: () => "呼び出し元へ戻ります。",
  FIN: () => "プログラムを終了します。",
};

export const JAPANESE: Words = {
  title: "shogimodan プレイグラウンド",
  otherLocale: "English",
  program: "プログラム",
  language: "言語",
  examples: "サンプル",
  open: "開く",
  share: "共有",
  run: "実行",
  stop: "停止",
  rewind: "最初へ",
  back: "戻る",
  play: "再生",
  pause: "一時停止",
  step: "進む",
  last: "最後へ",
  timeline: "タイムライン",
  momentNumber: "番号で移動",
  speed: "速さ",
  input: "入力",
  output: "出力",
  log: "ログ",
  cellBits: "セルのビット数",
  eof: "入力の終わりでは",
  eofUnchanged: "セルを変えない",
  eofZero: "0 を読む",
  eofMinusOne: "−1 を読む",
  machine: "マシンの状態",
  board: "将棋盤",
  black: "先手",
  white: "後手",
  registers: "レジスタ",
  stack: "スタック",
  tape: "テープ",
  memory: "メモリ",
  labels: "ラベル",
  empty: "空",
  problems: "問題",
  error: "エラー",
  warning: "警告",
  composeTitle: "棋譜を作る",
  composeHelp: "入力した文を出力する、ルールどおりの対局を探します。",
  composeText: "出力する文",
  compose: "作成",
  dismiss: "閉じる",
  dropHere: "ここにファイルをドロップ",
  legalGame: "ルールどおりの対局",
  notStarted: "「進む」か「再生」で動きを見られます。",
  running: "実行中…",
  composing: "対局を探しています…",
  stopped: "停止しました。",
  finished: "終了しました。",
  rejected: "プログラムにエラーがあります。",
  memoryLimit: `メモリの上限 ${LIMIT_TEXTS.memory} に達しました`,
  outputLimit: `出力の上限 ${LIMIT_TEXTS.output} に達しました`,
  linkCopied: "リンクをコピーしました。アドレスバーにも表示しています。",
  linkShown: "リンクをアドレスバーに表示しました。",
  linkTooLarge: `プログラムと入力が大きすぎてリンクにできません。上限は ${LIMIT_TEXTS.source} です。`,
  damagedLink:
    "リンクが壊れているか途中で切れているため、開けません。もう一度送ってもらってください。",
  notSaved:
    "このブラウザでは内容を保存できません。リンクかコピーを残してください。",
  exited: (status) => `終了コード ${status} で終了しました。`,
  failed: (message) => `エラー: ${message}`,
  crashed: (cause) =>
    `インタプリタが続行できません（${cause}）。やり直すか、ページを再読み込みしてください。`,
  fileTooLarge: (name) =>
    `${name} は上限の ${LIMIT_TEXTS.source} を超えています。`,
  cannotOpen: (name, cause) => `${name} を開けません: ${cause}`,
  perSecond: (count) => `${count}/秒`,

  atBreakpoint: (line) => `${line} 行目のブレークポイントで止まりました。`,
  editedRun: "プログラムか入力が変わったので、最初に戻りました。",
  runEndedEarly: (cause) => `実行は止まりました: ${cause}`,
  gameGoesOn: "対局は続きますが、この先の手は実行されません。",
  longOutput: "末尾だけを表示しています。",
  saveOutput: "すべて保存",

  // Programs
  new: "新規",
  programs: "一覧",
  programsHelp: "書いたプログラムは、削除するまでこのブラウザに残ります。",
  noPrograms: "まだありません。書いたものはここに残ります。",
  noText: "（空）",
  restore: "復元",
  undo: "元に戻す",
  redo: "やり直す",
  begunIn: (language) => `${language} の新しいプログラムです。`,
  copyTextHere: "前の文を写す",
  branched: {
    variation: "この手から別のプログラムにしました。前のものはそのままです。",
    pasted: "棋譜を別のプログラムとして開きました。前のものはそのままです。",
  },
  goBack: "前のものを開く",
  editingCopy: "別のタブでも開いているので、変更はコピーに保存します。",
  gameFound: "対局が見つかりました。",
  placeholders: {
    modan: "盤の駒をタップするか、76fu と打つと ▲７六歩 を書けます。",
    mdasm: '例: print "こんにちは\\n"',
    record: "ここに棋譜を貼り付けてください。",
    brainfuck: "例: ++++++++[>++++++++<-]>+.",
    twn: "例: PUSH 65 PUSH 1 SYSCALL",
    karakara: "例: アル中！！！b",
  },

  // The page around the program
  tagline:
    "将棋の棋譜が、そのままプログラムに。一手ごとに計算し、玉が動くと文字が出ます。",
  help: "使い方",
  beginLesson: "はじめてのプログラム",
  close: "閉じる",
  delete: "削除",
  savePage: "ページ保存",
  pageSaved:
    "shogimodan.html に、このページとプログラムが入っています。ネットがなくても動きます。",
  pageTooLarge: `プログラムと入力が大きすぎてページに入れられません。上限は ${LIMIT_TEXTS.source} です。`,
  linkIsLocal:
    "このリンクはこの端末でしか開けません。人に渡すには「ページ保存」のファイルを送ってください。",
  legalize: "プログラムを対局に変換",
  cancel: "中止",

  // The game
  downloadKif: "KIF を保存",
  downloadPicture: "画像を保存",
  toMove: (side) => `${side}番`,
  inCheck: (side) => `王手・${side}番`,
  mate: (winner) => `詰み・${winner}の勝ち`,
  moveNumber: (number) => `${number} 手目`,
  verdicts: {
    loading: "読み込み中…",
    failed: "読み込めませんでした。「実行」を押すとやり直します。",
    rejected: "エラーを直すと盤面が表示されます。",
    accepted: "対局としては成り立たないため、一手ずつ表示します。",
  },
  undoMove: "待った",
  copy: "コピー",
  copied: "コピー済み",
  noMoves: "まだ指し手がありません",
  foul: (number, move, rule) =>
    `${number} 手目の ${move} は指せません（${rule}）。実行はできます。`,
  inHand: (side, piece, count) => `${side}の持ち駒 ${piece} ${count} 枚`,
  choices: "指せる手",
  cannotMove: "この駒は動かせません。",
  promotion: "成りますか？",
  promote: "成",
  doNotPromote: "不成",

  // A step
  definedOn: (line) => `${line} 行目で定義されています。`,
  lineNumber: (line) => `${line} 行目`,
  notRun: {
    idle: "この駒は命令ではないので、何もしません。",
    jumpedOver: "飛び越されたので、実行されません。",
    afterFailure: "実行はこの前で止まったので、この手は実行されません。",
  },
  willNotRun: "この前で止まるので、実行されません。",
  emptyRun: "実行する命令がありません。",
  stateUnknown:
    "実行は終わりました。最後の状態を求めるには、まだ時間がかかります。",
  array: "配列",
  cellCount: (shown, all) => (shown < all ? `${all} 個のうち ${shown} 個` : ""),
  stepOrTap: "「進む」で動きを見られます。駒をタップすれば指し手を書けます。",
  calls: "呼び出し",
  pieces: PIECES,
  statements: STATEMENTS,
  brainfuck: BRAINFUCK,
  karakara: KARAKARA,
  twn: TWN,
  printed: (what) => `${what}を出力`,
  quoted: (text) => `「${text}」`,
  lineEnd: "改行",
  space: "空白",
  unseen: (code) => `見えない文字（${code}）`,
  jumped: (label) => `${label} へ飛ぶ`,
  notJumped: "飛ばない",
  pushed: (value) => `${value} を積む`,
  nothingToRun: {
    modan:
      "命令になる指し手がないので、何も出力されません。盤の駒をタップするか、▲７六歩 のように書いてください。",
    brainfuck: "命令がないので、何も出力されません。",
    twn: "命令がないので、何も出力されません。",
    karakara: "命令になる言葉がないので、何も出力されません。",
  },
  nothingPrinted: {
    modan:
      "玉を動かす手が実行されなかったので、何も出力されません。「玉」は文字を、「王」は数を出力します。",
    brainfuck: "「.」が実行されなかったので、何も出力されません。",
    twn: "PUSH 1 SYSCALL が実行されなかったので、何も出力されません。",
    karakara: "「できた」も「b」も実行されなかったので、何も出力されません。",
  },
  onlyUnseen: (codes) =>
    `出力されたのは見えない文字だけです（文字コード ${codes}）。英字は 65 から始まります。`,

  // The lesson and the help
  endLesson: "終わる",
  lesson: [
    "数を入れる箱が r1〜r9 の九つあり、最初は 1〜9 が入っています。筋と段が箱を選び、銀は掛け算です。印のマスをタップして ▲６八銀（r6 × r8）と指しましょう。",
    "r6 は 6 × 8 = 48 になりました。後手もあなたが指します。歩は足し算です。△６四歩 で r4 を足しましょう。",
    "52 になりました。次は ▲６六歩 です。r6 に r6 を足して、2 倍にします。",
    "104 は「h」の文字コードです。玉は、動いた筋の箱の数を文字にして出力します。△６二玉 と指しましょう。",
    "「h」を出力する棋譜ができました！ 続きは自由です。駒をタップすると、それぞれの手の働きが見えます。",
  ],
  offCourse:
    "それも立派なプログラムです。そのまま続けても、「待った」で手順に戻ってもかまいません。",
  helpTitle: "将棋の棋譜がプログラムになるしくみ",
  helpIdea: [
    "ModanShogi は、将棋の棋譜をプログラムとして読む言語です。数を入れる箱（レジスタ）が r1 から r9 まで九つあり、最初は 1 から 9 が入っています。",
    "指し手の筋がレジスタ X を、段がレジスタ Y を選び、駒が何をするかを決めます。▲７六歩 なら r7 に r6 を足すので、r7 は 13 になります。先手か後手かは関係ありません。",
    "ラベルはプログラムの途中に付ける番号つきの目印で、*8 のように書きます。そこへ飛ぶと実行がその場所から続くので、繰り返しが作れます。スタックは数を積んで取っておく場所で、最後に積んだものから取り出されます。",
  ],
  helpPiecesTitle: "駒の働き",
  helpSections: [
    [
      "ModanShogi についてもう少し",
      "成銀・成桂・成香は何もしません。指し手でない文はコメントになります。文字コードは A〜Z が 65〜90、a〜z が 97〜122、改行が 10 です。",
      "プログラムはルールどおりの対局でなくてもかまいません。実戦の棋譜は、飛車か角が動いたところでラベルが見つからずに止まるのが普通ですが、「再生」は最後の手まで並べます。",
    ],
    [
      "ニーモニック",
      "長いプログラムは、指し手に変換される英単語で書くと楽です。add r7 r6 は ▲７六歩 になります。数（set r2 100）、文字列（print）、名前つきのラベル（again:）、比較（jump_lt r2 r3 again）、サブルーチン（call と ret）、配列（array cells = r7 u8 と宣言して load と store）も使えます。書き方は、サンプルの「ふるい」を見てください。",
    ],
    [
      "Brainfuck",
      "セルが並んだテープと、その一つを指すポインタがあります。> と < はポインタを動かし、+ と - はセルを増減します。ピリオドはセルを出力し、コンマは入力から読み込みます。[ と ] の間は、セルが 0 になるまで繰り返されます。",
    ],
    [
      "twn",
      "バイトのスタックで計算します。PUSH 7 は 7 を積み、ADD・SUB・MUL・DIV は上の二つを結果に置き換えます。NAME: は目印で、JMZ NAME はそこへ飛び、JZ NAME は一番上が 0 のときだけ飛びます。PUSH 1 SYSCALL は一番上を出力し、PUSH 0 SYSCALL は 1 バイト読み込みます。",
    ],
    [
      "アル中カラカラ",
      "文章の中の言葉が命令になり、1 バイトの A を操作します。「アル中」は 0 にし、「！」は 1 足し、「？」は 1 引きます。「できた」は文字として、「b」は数として出力します。「かも」はスタックに積み、「おいしー」は取り出します。「あつい」はラベルを作り、「ぷはー」は比べ、「ふう」と「またね」は飛びます。",
    ],
    [
      "動きを見る",
      "下のバーが一本のタイムラインで、盤もレジスタも出力も、その同じ時点を表示します。「進む」「戻る」「再生」は少しずつ動かします。スライダーを動かすか、横に番号を入れると、どこへでも移動できます。",
      "「実行」は最後まで一気に進みます。行番号か F9 を押すとブレークポイントが付き、「実行」と「再生」はその行の最初の命令のあとで止まります。",
    ],
    [
      "書く・残す",
      "駒、行き先の順にタップすると、指し手が書き足されます。キーボードでは Tab で盤に移り、矢印キーと Enter で指します。途中の局面から指すと、別のプログラムになります。",
      "書いたものは、削除するまで「一覧」に残ります。再読み込みのあとでも元に戻せます。KIF・KI2・CSA・USI・JKF の棋譜は、貼り付けるか「開く」で読み込めます。「共有」はリンクを、「ページ保存」はどこでも動く一つのファイルを作ります。",
      `すべてブラウザの中で動きます。メモリは ${LIMIT_TEXTS.memory}、出力は ${LIMIT_TEXTS.output} までです。`,
    ],
  ],
  licences: "ライセンス",
};
