// The Japanese of each code that the library can give, in the order of
// `docs/messages.md`. A test fails if one is missing.

/** A message and its help, in which `{name}` stands for the value of that name. */
type Template = [message: string, help?: string];

/** For each code, a template, or a function that chooses one by the reason's values. */
type Templates = Partial<
  Record<string, Template | ((values: Record<string, string>) => Template)>
>;

const TEST_DIVISOR = "割る前に、割る数が 0 でないか調べてください。";
const SAVE_AS_UTF8 = "ファイルを UTF-8 で保存し直してください。";
const CHOOSE_FORMAT = "言語のメニューで {format} を選んでください。";
const CHECK_FILE = "開くファイルが正しいか確かめてください。";
const PIECES = "命令になる駒は と 歩 金 銀 桂 香 龍 馬 玉 王 飛 角 です。";
const WRITE_SQUARE = "▲７六歩 のように、筋と段を書いてください。";
const NO_LABEL = "飛び先のラベル *{value} がありません";
const JUMPS_BY_VALUE =
  "飛車と角は、段のレジスタの値と同じ番号のラベルへ飛びます。";
const NEVER_REACHED =
  "ここへ来る道がありません。手前の飛び先を直すか、削除してください。";
const NO_MNEMONIC = "「{word}」という命令はありません";
const NO_REGISTER = "「{word}」はレジスタではありません";
const NO_LITERAL = "「{word}」は数や文字として読めません";
const DECLARE_ARRAY =
  "array cells = r7 u8 のように宣言して、その名前を使ってください。";
const CONST_OR_ALIAS =
  "数や文字に名前を付けるのは const、レジスタに付けるのは alias です。";
const USE_A_LOOP = "ループで計算してください。";
const CSA_MOVE =
  "指し手は +7776FU のように、手番・移動元・移動先・駒の順に書きます。";
const CSA_POSITION =
  "局面は PI か、P1〜P9 の九行か、P+59OU00FU のような駒の配置で書きます。";
const DIAGRAM =
  "盤面図は、|v香v桂 ・ ・v玉 ・ ・ 歩 ・|一 のような九マスの行を九つ並べます。";
const JKF_GAME =
  '対局は {"moves": [{}]} のように、指し手のリストを持つオブジェクトです。';

/**
 * The wording for an unknown name. If the library has found a similar name, the help
 * suggests that instead.
 */
function unknown(message: string, help: string) {
  return ({ likely }: Record<string, string>): Template => [
    message,
    likely ? "「{likely}」の間違いではありませんか？" : help,
  ];
}

function lineHelp(format?: string): string {
  if (format === "CSA") return `${CSA_MOVE}コメントは ' で始めます。`;
  if (format === "USI") return "コメントは # で始めます。";
  return "「1 ７六歩(77)」か ▲７六歩 のように書くか、* で始めてコメントにしてください。";
}

const MOVE_HELP: Partial<Record<string, string>> = {
  KI2: "指し手は ▲７六歩 や △同　金右 のように書きます。",
  CSA: CSA_MOVE,
  USI: "指し手は 7g7f、8h2b+、P*5e のように書きます。",
  JKF: '指し手には "from"、"to"、"piece" が必要です。',
};

const POSITION_HELP: Partial<Record<string, string>> = {
  CSA: CSA_POSITION,
  JKF: '"HIRATE" などの "preset" か、"color"・"hands"・"board" を持つ "data" を書いてください。',
};

const RULES: Partial<Record<string, Template>> = {
  "wrong-turn": [
    "相手の手番です",
    "▲ と △ は交互に指します。平手では ▲ からです。",
  ],
  "opponents-piece": [
    "相手の駒を動かしています",
    "動かせるのは自分の駒だけです。",
  ],
  "cannot-reach": [
    "そのマスへ動ける駒がありません",
    "駒を飛び越せるのは桂だけです。",
  ],
  "captures-own-piece": ["そのマスには自分の駒があります"],
  "captures-king": [
    "玉を取っています",
    "手番でない側に王手がかかった局面からは始められません。",
  ],
  "never-promotes": ["成れない駒です", "玉と金と成駒は成れません。"],
  "promotes-outside-zone": ["敵陣の外では成れません"],
  "must-promote": ["成らないと行き所のない駒になります"],
  "not-in-hand": ["持ち駒にない駒を打っています"],
  "drop-on-piece": ["駒のあるマスに打っています"],
  "drop-with-no-move": ["行き所のない駒を打っています"],
  "two-pawns": ["二歩です", "自分の歩がある筋には、歩を打てません。"],
  "pawn-drop-mate": ["打ち歩詰めです", "歩を打って詰ませることはできません。"],
  "king-in-check": ["自玉に王手がかかったままです"],
  "after-mate": ["すでに詰んでいます"],
  "after-repetition": ["すでに千日手が成立しています"],
  "nothing-to-repeat": ["「同」の前に指し手がありません", WRITE_SQUARE],
  "no-row": ["段が書かれていません", WRITE_SQUARE],
  "empty-origin": ["移動元に駒がありません"],
  "other-piece": ["移動元にあるのは別の駒です"],
  "ambiguous-move": [
    "動ける駒が複数あります",
    "「右」「左」「上」「引」などで区別してください。",
  ],
};

/** The wording for an illegal move: `lead`, and then the rule that the move breaks. */
function illegalMove(lead: string) {
  return ({ rule = "" }: Record<string, string>): Template => {
    const [violation = "ルールに反します", help = ""] = RULES[rule] ?? [];
    return [`${lead}: ${violation}`, help];
  };
}

export const JAPANESE_REASONS: Templates = {
  // A run
  "memory-limit": ["メモリの上限 {bytes} バイトに達しました"],
  "memory-refused": ["これ以上のメモリを確保できません"],
  "time-limit": ["制限時間の {seconds} 秒に達しました"],
  "output-limit": ["出力の上限 {bytes} バイトに達しました"],
  "input-failed": ["入力を読めません（{cause}）"],
  "output-failed": ["出力を書けません（{cause}）"],
  "empty-stack": [
    "スタックが空なので、取り出せません",
    "馬（pop）で取り出す前に、龍（push）で値を積んでください。",
  ],
  "mod-by-zero": ["0 で割った余りは求められません", TEST_DIVISOR],
  "floor-div-by-zero": ["0 では割れません", TEST_DIVISOR],
  "no-such-character": [
    "文字コード {value} の文字はありません",
    "数として出力するには、王（putn）を使います。",
  ],
  "no-such-label": [NO_LABEL, `${JUMPS_BY_VALUE}近いラベルは {nearest} です。`],
  "no-labels": [NO_LABEL, `${JUMPS_BY_VALUE}ラベルは *1 のように書きます。`],
  "bad-return": [
    NO_LABEL,
    "ret がスタックから取り出した値です。pop していない push がないか確かめてください。",
  ],
  "bad-array": [
    "レジスタの値 {value} は配列ではありません",
    "配列のレジスタに、ほかの値を入れないでください。",
  ],
  "bad-index": [
    "{value} は配列の添字にできません",
    "添字は 0 以上の整数です。割り算には floor_div を使います。",
  ],
  "cell-misfit": [
    "{value} は {cell} 型のセルに入りません",
    "入るのは {least} から {most} までの整数です。値か、array の型を変えてください。",
  ],
  "gmp-missing": ["この整数には GMP が必要ですが、見つかりません"],
  "cell-overflow": ["セルの値が 64 ビットを超えます"],
  "not-a-byte": ["セルの値 {value} は、0〜255 でないので出力できません"],
  "input-ended": ["入力がもうありません"],
  "input-not-utf8": ["入力が UTF-8 ではありません"],
  "left-of-start": [
    "最初のセルより左を使っています",
    "先頭に > を足してください。",
  ],
  "left-of-tape": [
    "テープの左端より左を使っています",
    "先頭に > を足してください。",
  ],
  "right-of-tape": ["長さ {size} のテープの右端より右を使っています"],
  "stack-underflow": [
    "スタックが空です（{address} 番地）",
    "先に PUSH で値を積んでください。",
  ],
  "stack-overflow": [
    "スタックがいっぱいです（{address} 番地）",
    "積めるのは 256 個までです。要らない値は POP してください。",
  ],
  "call-underflow": [
    "戻り先の CALL がありません（{address} 番地）",
    "サブルーチンの手前でプログラムを終えてください。",
  ],
  "call-overflow": [
    "CALL が深すぎます（{address} 番地）",
    "深さは 256 までです。再帰を浅くするか、ループにしてください。",
  ],
  "division-by-zero": ["0 では割れません（{address} 番地）", TEST_DIVISOR],
  "unknown-opcode": [
    "{opcode} という命令はありません（{address} 番地）",
    "データなら、飛び越してください。",
  ],
  "unknown-syscall": [
    "{number} 番のシステムコールはありません（{address} 番地）",
    "使えるのは 0〜3 です。",
  ],
  "unset-memory": [
    "メモリの {cell} 番には値がありません（{address} 番地）",
    "読む前に書き込んでください。",
  ],
  "missing-operand": [
    "オペランドがありません（{address} 番地）",
    "命令のあとに値を書いてください。",
  ],
  "short-stack": [
    "「まじぇまじぇ」には、スタックに値が二つ必要です",
    "「かも」で積んでください。",
  ],

  // Files
  "source-too-large": [
    "大きさが上限の {mebibytes} MiB を超えています",
    CHECK_FILE,
  ],
  "result-too-large": [
    "結果が上限の {mebibytes} MiB を超えます",
    "短くしてください。",
  ],
  "no-memory-to-read": [
    "読み込みに必要な {mebibytes} MiB のメモリを確保できません",
  ],
  "utf-32": ["UTF-32 のファイルは読めません", SAVE_AS_UTF8],
  "invalid-bytes": ["{encoding} として読めないバイトがあります", SAVE_AS_UTF8],
  "ambiguous-encoding": [
    "文字コードが {one} か {other} か決められません",
    SAVE_AS_UTF8,
  ],
  "overruled-encoding": [
    "先頭に {marked} の印があるので、{named} としては読みません",
    SAVE_AS_UTF8,
  ],
  "not-a-record": ["棋譜ではなく {language} なので、{number} 局目はありません"],
  "seems-a-record": ["{format} 形式の棋譜のようです", CHOOSE_FORMAT],

  // Moves
  "no-moves": [
    "指し手がないので、何も起こりません",
    "盤の駒をタップするか、▲７六歩 のように書いてください。",
  ],
  "loose-spelling": [
    "正式でない書き方の指し手が {count} 個あります",
    "ここでは読めますが、本家の ModanShogi は読み飛ばします。",
  ],
  "idle-move": ["{piece}は命令ではないので、何もしません", PIECES],
  "unknown-piece": ["駒の名前がないので、コメントとして扱います", PIECES],
  "same-in-words": [
    "「同じく」は読めないので、コメントとして扱います",
    "△同　銀 のように、「同」と全角の空白で書いてください。",
  ],
  "row-left-out": ["段がないので、コメントとして扱います", WRITE_SQUARE],
  "no-previous-square": ["「同」の前に指し手がありません", WRITE_SQUARE],
  "missing-row": ["{piece}には段が必要です", WRITE_SQUARE],
  "repeated-label": [
    "同じラベルが二つあります",
    "後のほうが使われます。片方を消すか、番号を変えてください。",
  ],
  "jump-misses": ({ value }) => [
    value ? NO_LABEL : "この手の飛び先になるラベルがありません",
    "段の数字ではなく、{register} の値と同じ番号のラベルへ飛びます。",
  ],
  "unreachable-moves": ({ count }) => [
    count === "1"
      ? "この手は実行されません"
      : "ここからの {count} 手は実行されません",
    NEVER_REACHED,
  ],

  // Mnemonics
  "unknown-mnemonic": unknown(
    NO_MNEMONIC,
    "ラベルには : を付け、コメントは ; で始めます。命令は {mnemonics} です。",
  ),
  "no-assignment": [
    NO_MNEMONIC,
    "レジスタに入れるには set r2 25、数に名前を付けるには const N = 25 と書きます。",
  ],
  "no-input": [
    NO_MNEMONIC,
    "ModanShogi に入力はありません。const N = 25 のように、データをプログラムに書いてください。",
  ],
  "foreign-jump": [
    NO_MNEMONIC,
    "値を一つ調べるのは jump_zero や jump_if、二つを比べるのは jump_eq や jump_lt です。",
  ],
  "foreign-mnemonic": [NO_MNEMONIC, "{mnemonic} と書いてください。"],
  "wrong-operands": [
    "{mnemonic} の書き方が違います",
    "{example} のように書いてください。",
  ],
  "unknown-label": unknown(
    "ラベル「{word}」がありません",
    "名前に : を付けて定義します。. で始まるラベルは、前後の普通のラベルの間でだけ使えます。",
  ),
  "unknown-register": unknown(
    "「{word}」というレジスタや別名はありません",
    "r1〜r9 を書くか、alias total = r6 のように名前を付けてください。",
  ),
  "unknown-array": unknown("配列「{word}」がありません", DECLARE_ARRAY),
  "unknown-constant": unknown("定数「{word}」がありません", CONST_OR_ALIAS),
  "unknown-value": unknown(
    "「{word}」という定数やラベルはありません",
    "定数は const N = 25 のように、ラベルは : を付けて定義します。",
  ),
  "repeated-name": [
    "「{word}」はすでに定義されています",
    "こちらか、{line} 行目の名前を変えてください。",
  ],
  "circular-definition": [
    "「{word}」の定義に、それ自身が使われています",
    "数か、別名なら r1〜r9 を書いてください。",
  ],
  "bad-name": [
    "「{word}」は名前にできません",
    "名前は文字と数字と _ で作ります。数やレジスタ名は使えません。",
  ],
  "bad-label": [
    "「{word}」はラベルにできません",
    "ラベルは数か、文字と数字と _ の名前です。レジスタ名は使えません。",
  ],
  "bad-destination": [
    NO_REGISTER,
    "結果が入る場所なので、r1〜r9 か別名を書いてください。",
  ],
  "bad-operand": [
    NO_REGISTER,
    "r1〜r9 か別名か、#12 のような数を書いてください。",
  ],
  "bad-alias": [NO_REGISTER, CONST_OR_ALIAS],
  "missing-hash": [NO_REGISTER, "その値を使うには #{word} と書きます。"],
  "missing-star": [NO_REGISTER, "そのラベルへ飛ぶには *{word} と書きます。"],
  "register-as-number": [
    "「{word}」は数ではなくレジスタです",
    "レジスタを写すのは mov です。読むだけのレジスタに # は要りません。",
  ],
  "constant-as-label": [
    "「{word}」はラベルではなく定数です",
    "その番号のラベルへ飛ぶには #{word} と書きます。",
  ],
  "ambiguous-target": [
    "「{word}」がラベルかレジスタか決められません",
    "*{number} か r{number} と書いてください。",
  ],
  "r9-in-jump": [
    "この文はラベルの番号を r9 に作るので、r9 は使えません",
    "ほかのレジスタを使ってください。",
  ],
  "bad-literal": [
    NO_LITERAL,
    "数は -12、0x2A、1.5、1e-7 のように、文字は 'A' や '\\n' のように書きます。",
  ],
  "bad-constant": [NO_LITERAL, CONST_OR_ALIAS],
  "expression-as-operand": [
    NO_LITERAL,
    "式を書けるのは const だけです。const M = N + 1 のように名前を付けてください。",
  ],
  "float-too-large": [
    "「{word}」は小数として大きすぎます",
    "最大は約 1.79e308 です。無限大は #0 で div して作ります。",
  ],
  "bad-character": [
    "「{word}」は、引用符で囲んだ一文字ではありません",
    "'A' のように書きます。文字列は print で出力します。",
  ],
  "bad-text": [
    "print には、二重引用符で囲んだ文字列が必要です",
    'print "text\\n" のように書きます。数は putn で出力します。',
  ],
  "bad-escape": [
    "「{word}」というエスケープはありません",
    "使えるのは \\n \\r \\t \\0 \\\\ \\\" \\' \\u{3042} です。",
  ],
  "expression-ends": [
    "式「{word}」が途中で終わっています",
    "続けて数か定数か ( を書いてください。",
  ],
  "unclosed-bracket": ["( が閉じていません", ") を足してください。"],
  "out-of-place": [
    "ここに「{word}」は書けません",
    "式に使えるのは整数、定数、括弧と + - * //（割り算） % **（べき乗）です。",
  ],
  "float-in-expression": [
    "「{word}」は小数です",
    "式で計算できるのは整数だけです。",
  ],
  "zero-divisor": ["「{word}」は 0 で割っています", "割る数を変えてください。"],
  "negative-exponent": [
    "** の指数が負です",
    "結果が整数になりません。小数は 1e-7 のように書きます。",
  ],
  "not-an-array": ["「{word}」は配列の名前ではありません", DECLARE_ARRAY],
  "bad-array-register": [
    "「{word}」は配列にできません",
    "r2〜r8 を使ってください。r1 は 1 のままにする必要があり、r9 は書き換えられます。",
  ],
  "bad-cell-type": [
    "「{word}」というセルの型はありません",
    "ビット数を u1〜u64 で、符号つきなら i2〜i64 で書きます。",
  ],
  "bad-list": [
    "配列の中身は、角括弧のリストか二重引用符の文字列です",
    'set cells [3, 1, 4] や set cells "text" のように、一行で書きます。',
  ],
  "expression-too-deep": [
    "式の入れ子が上限の {limit} 段を超えています",
    "一部に名前を付けてください。",
  ],
  "number-too-long": [
    "「{word}」を作る手数が上限の {limit} 手を超えます",
    USE_A_LOOP,
  ],
  "constants-too-long": [
    "「{word}」は、定数の計算量の上限を超えます",
    USE_A_LOOP,
  ],
  "array-too-long": [
    "この配列を作る手数が上限の {limit} 手を超えます",
    "ループで値を入れてください。",
  ],
  "too-many-moves": [
    "ここで手数が上限の {limit} 手を超えます",
    "出力する文字列を減らすか、ループで計算してください。",
  ],
  "r1-overwritten": [
    "r1 を書き換えていますが、{line} 行目の「{statement}」は r1 が 1 であることを使います",
    "ほかのレジスタを使ってください。数も文字列もラベルも、r1 の 1 から作られます。",
  ],
  "r9-overwritten": [
    "{line} 行目の「{statement}」が書き換えたあとの r9 を読んでいます",
    "値は r2〜r8 に置いてください。数や文字列やラベルは r9 で作られます。",
  ],
  "bare-digit": ({ instead }) => [
    "{number} とだけ書くと、数やラベルではなくレジスタ r{number} になります",
    instead
      ? "r{number} か {instead} と書いてください。"
      : "r{number} と書いてください。",
  ],
  "unbalanced-ret": [
    "この ret は、戻り先ではなく、サブルーチンが積んだ値を取り出します",
    "push した値は、ret の前に pop してください。",
  ],
  "ret-misses": ({ value }) => [
    value ? NO_LABEL : "戻り先になるラベルがありません",
    "ret は call から戻る命令です。終了するには halt を使います。",
  ],
  "falls-into-routine": [
    "call せずにサブルーチン {label} に入るので、ret の戻り先がありません",
    "そのラベルの前に halt か jump を置いてください。",
  ],
  "unreachable-statements": ({ count }) => [
    count === "1"
      ? "この文は実行されません"
      : "ここからの {count} 個の文は実行されません",
    NEVER_REACHED,
  ],

  // Brainfuck, twn and Karakara
  "unmatched-bracket": [
    "「{bracket}」に対応する括弧がありません",
    "括弧を足すか消してください。コメントの中の括弧も数えます。",
  ],
  "doubtful-bracket": [
    "Shift_JIS として読むと、別のプログラムになります",
    SAVE_AS_UTF8,
  ],
  "strict-comment": ["「{word}」は命令ではありません"],
  "dead-loop": [
    "ここではセルが必ず 0 なので、このループには入りません",
    "手前に >、<、+ が抜けていないか確かめてください。",
  ],
  "cell-before-tape": [
    "テープの左端より左の、{cell} 番のセルを使っています",
    "先頭に > を足してください。",
  ],
  "cell-after-tape": [
    "テープの右端より右の、{cell} 番のセルを使っています",
    "最後のセルは {last} 番です。",
  ],
  "not-bytecode": [
    "twn のバイトコードではありません",
    "アセンブリなら、拡張子を .twn にしてください。",
  ],
  "unknown-word": unknown(
    "「{word}」という命令やラベルはありません",
    "ラベルは名前に : を付けて定義します。コメントは ; で始めます。",
  ),
  "label-too-far": [
    "ラベル「{word}」は {address} 番地にあり、255 を超えています",
    "先頭の 256 バイトの中へ移してください。",
  ],
  "bad-hex": [
    "「{word}」は 0〜255 の十六進数ではありません",
    "0x00〜0xFF で書いてください。",
  ],
  "bad-byte": [
    "「{word}」は 0〜255 の整数ではありません",
    "値はどれも 1 バイトです。",
  ],
  "dropped-text": [
    "「{character}」は言葉の途中にあるので、読み捨てられます",
    "命令にするには、前に読点などを入れてください。",
  ],

  // Records
  "not-a-game": [
    "指し手も局面もないので、棋譜ではありません",
    "▲７六歩 のような指し手か、KIF・KI2・CSA・USI・JKF の棋譜が必要です。",
  ],
  "empty-record": [
    "棋譜に指し手がないので、何も起こりません",
    "棋譜を貼り付けるか、開いてください。",
  ],
  "unread-moves": [
    "これは {format} 形式なので、ModanShogi としては読み飛ばされます",
    CHOOSE_FORMAT,
  ],
  "several-games": [
    "{count} 局分の棋譜があり、ここから二局目です",
    "一局分だけを残してください。",
  ],
  "no-such-game": ["棋譜は {count} 局分で、{number} 局目はありません"],
  "damaged-text": ["正しくないバイトがあるので、読めません", SAVE_AS_UTF8],
  "bad-line": ({ format }) => [
    "この行は、指し手としてもコメントとしても読めません",
    lineHelp(format),
  ],
  "skipped-text": ({ format }) => [
    "棋譜の一部ではないので、読み飛ばします",
    lineHelp(format),
  ],
  "bad-move": ({ format = "" }) => [
    "{format} の指し手として読めません",
    MOVE_HELP[format] ??
      "指し手は「1 ７六歩(77)」や「5 ５五角打」のように書きます。",
  ],
  "text-after-move": [
    "指し手のあとに余分な文字があります",
    "あとに書けるのは、( 0:12/00:03:45) のような消費時間だけです。",
  ],
  "move-after-end": [
    "終局のあとに指し手があります",
    "削除するか、変化や別の対局の始まりとして書いてください。",
  ],
  "wrong-move-number": [
    "ここは {expected} 手目のはずです",
    "抜けた手を戻すか、変化の前に「変化：」を書いてください。",
  ],
  "wrong-move-count": [
    "{stated} 手と書かれていますが、指し手は {found} 手です",
    "抜けた手を戻すか、手数を直してください。",
  ],
  "squares-differ": [
    "移動先は{square}ですが、「同」は{same}を指します",
    "マスを直すか、抜けた手を戻してください。",
  ],
  pass: [
    "パスは指し手ではなく、命令でもありません",
    "その前で棋譜を終えるか、その後の盤面図から始めてください。",
  ],
  "repeated-player": [
    "対局者の名前がすでにあるので、読み飛ばします",
    "別の対局なら、その局面と指し手も書いてください。",
  ],
  "unknown-handicap": [
    "知らない手合割です",
    "平手、香落ち、二枚落ちなどと書くか、盤面図を書いてください。",
  ],
  "bad-position": ({ format = "" }) => [
    "{format} の局面として読めません",
    POSITION_HELP[format] ??
      "局面は 4k4/9/4P4/9/9/9/9/9/9 b G2r 1 のように、盤面・手番・持ち駒・手数の順に書きます。",
  ],
  "bad-hand": ({ format }) => [
    "持ち駒として読めません",
    format === "SFEN"
      ? "RG13p のように書き、なければ - と書きます。"
      : "「飛　金二　歩十三」のように書き、なければ「なし」と書きます。",
  ],
  "bad-row": ["盤面の {row} 段目として読めません", DIAGRAM],
  "short-diagram": ["盤面図が {count} 段しかありません", DIAGRAM],
  "late-diagram": [
    "指し手のあとの盤面図は読み飛ばします",
    "別の対局なら、別のファイルにしてください。",
  ],
  "missing-rank": ["局面に P{rank} の行がありません", CSA_POSITION],
  "two-kings": ["同じ側に玉が二枚以上あります", "玉はそれぞれ一枚までです。"],
  "bad-usi-start": [
    "USI の対局の始まりとして読めません",
    "position startpos か position sfen で始めます。",
  ],
  "missing-moves-keyword": [
    "ここには moves が必要です",
    "startpos moves 7g7f のように書きます。",
  ],
  "bad-json": [
    "JSON として読めません（{cause}）",
    "ファイルが途中で切れていないか確かめてください。",
  ],
  "bad-jkf-game": ["JKF の対局として読めません", JKF_GAME],
  "bad-jkf-moves": ["JKF の指し手のリストとして読めません", JKF_GAME],
  "bad-jkf-entry": [
    "JKF の指し手やコメントとして読めません",
    '"moves" の要素は、"move" か "special" か "comments" を持つオブジェクトです。',
  ],
  "bad-jkf-comments": [
    "JKF のコメントのリストとして読めません",
    "コメントはそれぞれ文字列です。",
  ],
  "illegal-move": illegalMove("{number} 手目は反則です"),
  "unfollowable-move": illegalMove("{number} 手目は盤上で再現できません"),
  "unwritable-move": illegalMove("この反則手は {format} では書けません"),
  "left-out": [
    "ヘッダ {headers} 個、消費時間 {times} 個、変化 {variations} 個が省かれます",
    "必要なら元の棋譜を残してください。プログラムとしては同じです。",
  ],
  "lost-label": [
    "{format} にはラベルを書けないので、プログラムが変わります",
    "KIF・KI2・CSA・JKF ならラベルが残ります。",
  ],
  "lost-ou": [
    "{format} は王と玉を区別しないので、プログラムが変わります",
    "数を出力していた手が、文字を出力します。",
  ],
  "changed-same": [
    "この「同」は対局では別のマスなので、プログラムが変わります",
    "成香・成桂・成銀の次の手は、マスを書いてください。",
  ],
  "changed-character": [
    "Shift_JIS に {character} がないので、{substitute} と書きます",
  ],
  "record-not-formatted": ["将棋ソフトの棋譜は整形できません"],
  ...RULES,

  // Composing, and requests
  "text-too-long": [
    "文が長すぎます。上限は {limit} 文字です",
    "短くしてください。",
  ],
  "program-too-long": [
    "プログラムが長すぎます。上限は {limit} 手です",
    "短くしてください。",
  ],
  "no-game-found": [
    "対局が見つかりませんでした",
    "文かプログラムを少し変えて、もう一度試してください。",
  ],
  "not-modanshogi": [
    "対局に変換できるのは、ModanShogi とそのニーモニックと棋譜だけです",
  ],
  "not-for-usi": ["このプログラムに必要なラベルや王は、USI では書けません"],
  cancelled: ["中止しました"],
  unsupported: ["この操作には対応していません（{details}）"],
  toolchain: ["必要なツールがありません（{details}）"],
};
