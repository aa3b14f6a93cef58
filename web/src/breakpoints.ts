// The editor's breakpoints. A press on a line's number sets or clears one, and so
// does F9. They stay with their lines while the text is edited.

import {
  type EditorState,
  type Extension,
  RangeSet,
  StateEffect,
  StateField,
} from "@codemirror/state";
import {
  type EditorView,
  gutterLineClass,
  GutterMarker,
  keymap,
  lineNumbers,
} from "@codemirror/view";

/** Sets or clears the breakpoint of the line that starts at this index. */
const toggle = StateEffect.define<number>();

/** Where each line with a breakpoint starts, in order. */
export const breakpointField = StateField.define<number[]>({
  create: () => [],
  update(old, { changes, effects, newDoc, docChanged }) {
    const toggled = effects.flatMap((it) => (it.is(toggle) ? it.value : []));
    if (!docChanged && toggled.length === 0) return old;
    // A line whose start has been deleted loses its breakpoint.
    const kept = old.filter((start) => changes.touchesRange(start) !== "cover");
    const starts = new Set(
      kept.map((start) => newDoc.lineAt(changes.mapPos(start, 1)).from),
    );
    for (const start of toggled) if (!starts.delete(start)) starts.add(start);
    return Array.from(starts).sort((a, b) => a - b);
  },
  toJSON: (starts) => starts,
  fromJSON: (starts: number[], { doc }) =>
    starts.map((start) => doc.lineAt(start).from),
});

const dot = new (class extends GutterMarker {
  override elementClass = "breakpoint";
})();

export const breakpoints: Extension = [
  breakpointField,
  gutterLineClass.from(breakpointField, (starts) =>
    RangeSet.of(starts.map((start) => dot.range(start))),
  ),
  lineNumbers({
    domEventHandlers: { click: (view, line) => toggleAt(view, line.from) },
  }),
  keymap.of([
    {
      key: "F9",
      run: (view) => toggleAt(view, view.state.selection.main.head),
    },
  ]),
];

export function breakpointLines(state: EditorState): number[] {
  const starts = state.field(breakpointField);
  return starts.map((start) => state.doc.lineAt(start).number);
}

function toggleAt(view: EditorView, index: number): boolean {
  view.dispatch({ effects: toggle.of(view.state.doc.lineAt(index).from) });
  return true;
}
