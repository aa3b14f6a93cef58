// The box that the program is written in: CodeMirror, and what the page marks in it.

import {
  defaultKeymap,
  history,
  historyField,
  historyKeymap,
  insertNewlineKeepIndent,
  isolateHistory,
  redo,
  redoDepth,
  undo,
  undoDepth,
} from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import {
  type ChangeSpec,
  Compartment,
  EditorState,
  type Extension,
} from "@codemirror/state";
import {
  Decoration,
  EditorView,
  highlightSpecialChars,
  keymap,
  placeholder,
  type ViewUpdate,
} from "@codemirror/view";
import { assistance } from "./assistance.js";
import {
  breakpointField,
  breakpointLines,
  breakpoints,
} from "./breakpoints.js";
import { decorationLayer, playerMarks } from "./decorations.js";
import { byId, onPress, setAvailable } from "./dom.js";
import type { Draft } from "./draft.js";
import { notationOf } from "./notations.js";
import { type Extent, indexOf, instructionAt } from "./positions.js";
import type { Position } from "./protocol.js";
import type { View } from "./session.js";
import { reword, words } from "./words.js";

/**
 * How the user has changed the editor. `pastingAll` is a paste that replaces the whole
 * text.
 */
export type TextEdit = "typing" | "pastingAll" | "breakpoints";

const UNDO_DEPTH = 1000;

/**
 * A phone's keyboard reports a paste as ordinary input. So more characters than this at
 * once count as a paste.
 */
const LONGEST_TYPED = 20;

/** What is saved with a program besides its text. */
const REMEMBERED = { history: historyField, breakpoints: breakpointField };

/** Marks the current moment's instruction, and the instruction that has failed. */
const runMarks = decorationLayer("outerDecorations");

/** What depends on the page's language. */
const labels = new Compartment();

export class Editor {
  private readonly view = new EditorView({ parent: byId("editor") });
  /** The view of the session that was last marked. */
  private marked: View | undefined;

  constructor(
    private readonly draft: () => Draft,
    private readonly onEdit: (edit: TextEdit) => void,
  ) {
    onPress("undo", () => this.undo());
    onPress("redo", () => redo(this.view));
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** The numbers of the lines that have a breakpoint. */
  get breakpoints(): number[] {
    const { state } = this.view;
    return state.field(breakpointField, false) ? breakpointLines(state) : [];
  }

  /**
   * The selection, the breakpoints and the undo history, as JSON that `show` can restore.
   */
  get savedState(): unknown {
    const all = this.view.state.toJSON(REMEMBERED) as object;
    return { ...all, doc: undefined };
  }

  /** Shows another program. Undo does not reach from one into another. */
  show(doc: string, savedState: unknown): void {
    const extensions = this.extensions();
    let state;
    try {
      const json = { ...(savedState as object), doc };
      state = EditorState.fromJSON(json, { extensions }, REMEMBERED);
    } catch {
      // There is no saved state, or it does not fit this text.
      state = EditorState.create({ doc, extensions });
    }
    this.view.setState(state);
    this.view.scrollDOM.scrollTo(0, 0);
    this.drawButtons();
  }

  /** Changes the text on the user's behalf, as one step of undo. */
  change(changes: ChangeSpec): void {
    this.view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  undo(): void {
    undo(this.view);
  }

  focus(): void {
    this.view.focus();
  }

  placeCaret(position: Position): void {
    const anchor = indexOf(this.text, position);
    this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
    this.view.focus();
  }

  translate(): void {
    this.view.dispatch({ effects: labels.reconfigure(this.labels()) });
    this.marked = undefined;
  }

  /**
   * Marks the view's diagnostics and its current instruction. `view` must describe the
   * text as it is now. While the session has no such view, the old marks move with the
   * edits.
   */
  mark(view: View): void {
    const old = this.marked;
    if (view === old) return;
    this.marked = view;
    if (view.diagnostics !== old?.diagnostics) {
      this.view.dispatch(setDiagnostics(this.view.state, problemsIn(view)));
    }
    const { position, ending, event } = view.frame;
    const extentAt = (at: Position | null | undefined | false) =>
      at ? instructionAt(view.draft, at) : undefined;
    const current = extentAt(event !== "untraced" && position);
    const failed = extentAt(ending && "position" in ending && ending.position);
    const marks = [
      ...marksOf("current", current),
      ...marksOf("failed", failed),
    ];
    this.view.dispatch({
      effects: runMarks.set.of(Decoration.set(marks, true)),
    });
    // Someone who is typing is not scrolled away from the caret.
    const isTyping = this.view.hasFocus && view.draft !== old?.draft;
    const shown = current ?? failed;
    if (shown && !isTyping) this.reveal(shown);
  }

  /** Scrolls the editor alone. CodeMirror's own way would move the page as well. */
  private reveal({ from }: Extent): void {
    const { view } = this;
    const scroller = view.scrollDOM;
    const scroll = () => {
      if (from > view.state.doc.length) return;
      const frame = scroller.getBoundingClientRect();
      // CodeMirror lays out only the lines near the view, and estimates where the others
      // are. So the scroll is repeated below, once the target has been laid out.
      const top =
        view.coordsAtPos(from)?.top ??
        view.documentTop + view.lineBlockAt(from).top;
      const bottom = top + view.defaultLineHeight;
      if (top < frame.top || bottom > frame.bottom) {
        scroller.scrollTop += top - frame.top - frame.height / 3;
      }
    };
    scroll();
    requestAnimationFrame(() => requestAnimationFrame(scroll));
  }

  private extensions(): Extension {
    return [
      history({ minDepth: UNDO_DEPTH }),
      breakpoints,
      assistance(this.draft),
      keymap.of([
        // The page runs the program on this key, wherever the focus is.
        { key: "Mod-Enter", run: () => true },
        { key: "Enter", run: insertNewlineKeepIndent },
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      highlightSpecialChars(),
      EditorView.lineWrapping,
      runMarks.field,
      playerMarks,
      labels.of(this.labels()),
      EditorView.updateListener.of((update) => this.updated(update)),
    ];
  }

  private labels(): Extension {
    const { extension } = this.draft();
    const { machine, isRecord } = notationOf(extension)!;
    const language = extension === "mdasm" ? "mdasm" : machine;
    const kind = isRecord ? "record" : language;
    return [
      EditorView.contentAttributes.of({
        "aria-label": words.program,
        "aria-describedby": "problems",
      }),
      placeholder(words.placeholders[kind]),
    ];
  }

  private updated(update: ViewUpdate): void {
    const { startState, state, docChanged } = update;
    if (docChanged) {
      this.drawButtons();
      this.onEdit(pastesAll(update) ? "pastingAll" : "typing");
    } else if (
      state.field(breakpointField) !== startState.field(breakpointField, false)
    ) {
      this.onEdit("breakpoints");
    }
  }

  private drawButtons(): void {
    setAvailable(byId("undo"), undoDepth(this.view.state) > 0);
    setAvailable(byId("redo"), redoDepth(this.view.state) > 0);
  }
}

function pastesAll({ transactions, startState, state }: ViewUpdate): boolean {
  const isLong = state.doc.length > LONGEST_TYPED;
  const isPaste = transactions.some(
    (it) =>
      it.isUserEvent("input.paste") || (isLong && it.isUserEvent("input")),
  );
  const { from, to } = startState.selection.main;
  const rest = startState.sliceDoc(0, from) + startState.sliceDoc(to);
  return isPaste && rest.trim() === "";
}

function marksOf(name: string, extent: Extent | undefined) {
  if (!extent || extent.from === extent.to) return [];
  const mark = Decoration.mark({ tagName: "mark", class: name });
  return [mark.range(extent.from, extent.to)];
}

function problemsIn({ draft: { source }, diagnostics }: View) {
  return diagnostics.flatMap((diagnostic) => {
    const { severity, start, end } = diagnostic;
    if (!start || !end) return [];
    const { message, help } = reword(diagnostic);
    const [from, to] = [indexOf(source, start), indexOf(source, end)];
    return { from, to, severity, message: `${message}\n${help}`.trim() };
  });
}
