// What the library's analysis gives the editor: colours, meanings and completions.

import {
  autocompletion,
  type CompletionContext,
  type CompletionResult,
} from "@codemirror/autocomplete";
import type { Extension, Text } from "@codemirror/state";
import {
  Decoration,
  type EditorView,
  hoverTooltip,
  type Tooltip,
  tooltips,
  ViewPlugin,
} from "@codemirror/view";
import { decorationLayer } from "./decorations.js";
import { html } from "./dom.js";
import { type Draft, requestFor } from "./draft.js";
import { meaningOfSubject } from "./explain.js";
import { Library } from "./library.js";
import type { Point } from "./protocol.js";

/** Colours are asked for once the text and the view have rested this many milliseconds. */
const COLOUR_DELAY = 40;

const colours = decorationLayer("decorations");
const colourLibrary = new Library();
const hintLibrary = new Library();

/**
 * If a request fails, the editor just goes on without its answer. The session checks the
 * same text, and reports whatever is wrong with it.
 */
const noAnswer = () => null;

export function assistance(draft: () => Draft): Extension {
  return [
    colours.field,
    ViewPlugin.define((view) => keepColoured(view, draft)),
    hoverTooltip((view, index) => hover(view.state.doc, index, draft()), {
      hideOnChange: true,
    }),
    autocompletion({
      override: [(context) => complete(context, draft())],
      icons: false,
    }),
    tooltips({ position: "fixed", parent: document.body }),
  ];
}

function keepColoured(view: EditorView, draft: () => Draft) {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const stop = () => {
    clearTimeout(timer);
    colourLibrary.stop();
  };
  const restart = () => {
    stop();
    timer = setTimeout(() => void colour(view, draft()), COLOUR_DELAY);
  };
  restart();
  return {
    update(update: { docChanged: boolean; viewportChanged: boolean }) {
      if (update.docChanged || update.viewportChanged) restart();
    },
    destroy: stop,
  };
}

async function colour(view: EditorView, draft: Draft): Promise<void> {
  const { doc } = view.state;
  const { visibleRanges } = view;
  const from = pointAt(doc, visibleRanges[0]?.from ?? 0);
  const to = pointAt(doc, visibleRanges.at(-1)?.to ?? 0);
  const request = { ...requestFor("tokens", draft), from, to };
  const tokens = await colourLibrary.ask(request).catch(noAnswer);
  if (!tokens || view.state.doc !== doc) return;
  const marks = tokens.map(({ range: [from, to], kind }) =>
    Decoration.mark({ attributes: { "data-token": kind } }).range(
      indexAt(doc, from),
      indexAt(doc, to),
    ),
  );
  view.dispatch({ effects: colours.set.of(Decoration.set(marks)) });
}

async function hover(
  doc: Text,
  index: number,
  draft: Draft,
): Promise<Tooltip | null> {
  const request = { ...requestFor("hover", draft), at: pointAt(doc, index) };
  const found = await hintLibrary.ask(request).catch(noAnswer);
  if (!found) return null;
  const { range, subject } = found;
  const title = html("code", "", subject.title);
  const dom = html("p", "hover", title, meaningOfSubject(subject, draft));
  const [pos, end] = [indexAt(doc, range[0]), indexAt(doc, range[1])];
  return { pos, end, above: true, create: () => ({ dom }) };
}

async function complete(
  { state: { doc }, pos, explicit }: CompletionContext,
  draft: Draft,
): Promise<CompletionResult | null> {
  const request = { ...requestFor("complete", draft), at: pointAt(doc, pos) };
  const completions = await hintLibrary.ask(request).catch(noAnswer);
  if (!completions?.[0]) return null;
  const [start, end] = completions[0].range;
  const [from, to] = [indexAt(doc, start), indexAt(doc, end)];
  // Enter accepts a completion. So unless the user has asked for completions, offer none
  // where Enter more likely means a new line: after a complete word, or after no word.
  const typed = doc.sliceString(from, to).toLowerCase();
  const isComplete = completions.some(
    ({ text }) => text.toLowerCase() === typed,
  );
  if (!explicit && (isComplete || !typed)) return null;

  const options = completions.map(({ text, subject }) => ({
    label: text,
    detail: subject ? meaningOfSubject(subject, draft) : "",
  }));
  // CodeMirror must not filter moves, since `▲７六歩` does not resemble the `76fu` that
  // was typed.
  const filter = !completions[0].subject?.instruction?.move;
  return { from, to, options, filter };
}

function pointAt(doc: Text, index: number): Point {
  const line = doc.lineAt(index);
  return [line.number - 1, index - line.from];
}

function indexAt(doc: Text, [line, column]: Point): number {
  return doc.line(line + 1).from + column;
}
