// Two ways to mark the editor's text: layers of marks that the page sets, and the
// players' marks such as ▲, which are found by a pattern.

import { StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  MatchDecorator,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";
import { attributesOf } from "./player-marks.js";

/**
 * A layer of marks. The effect `set` replaces them all, and until then they move with the
 * edits. A mark in `outerDecorations` stays one element, even if other marks lie within
 * it.
 */
export function decorationLayer(facet: "decorations" | "outerDecorations") {
  const set = StateEffect.define<DecorationSet>();
  const field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update(old, { changes, effects }) {
      for (const effect of effects) if (effect.is(set)) return effect.value;
      return old.map(changes);
    },
    provide: (field) => EditorView[facet].from(field),
  });
  return { set, field };
}

const unbroken = Decoration.mark({ class: "move" });

/**
 * Finds each move and its player's mark. Left alone, a browser would wrap a line between
 * ▲ and its move, or after 同.
 */
const matcher = new MatchDecorator({
  regexp: /([▲▼☗△▽☖])(同\s)?[^\s▲▼☗△▽☖]{0,6}/gu,
  decorate(add, from, to, [, mark = ""]) {
    add(from, to, unbroken);
    add(from, from + 1, Decoration.mark({ attributes: attributesOf(mark) }));
  },
});

/** Gives each player's mark its true colour, and keeps each move on one line. */
export const playerMarks = ViewPlugin.define(
  (view) => ({
    marks: matcher.createDeco(view),
    update(update: ViewUpdate) {
      this.marks = matcher.updateDeco(update, this.marks);
    },
  }),
  { decorations: ({ marks }) => marks },
);
