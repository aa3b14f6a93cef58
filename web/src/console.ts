// The output panel: what the run has printed up to the current moment, and the status
// line.

import { byId, type Child, fill, html, setText } from "./dom.js";
import { causeOfFailure, reasonForSilence } from "./explain.js";
import { placeButton } from "./messages.js";
import type { Position } from "./protocol.js";
import type { Session } from "./session.js";
import { withMoves } from "./player-marks.js";
import { drawTranscript, SHOWN_BYTES } from "./transcript.js";
import { words } from "./words.js";

interface Status {
  tone: "plain" | "good" | "caution" | "bad";
  text: string;
  position?: Position | null;
  help?: string;
}

export function drawConsole(
  session: Session,
  goTo: (position: Position) => void,
): void {
  const { output, log, ending } = session.view.frame;
  drawTranscript(byId("output"), output, ending !== null);
  drawTranscript(byId("log"), log, ending !== null);
  byId("long-output").hidden = output.length <= SHOWN_BYTES;
  setText(byId("silence"), reasonForSilence(session.view));

  const status = statusOf(session);
  const { tone, text, position, help } = status;
  byId("status").dataset["tone"] = tone;
  fill(byId("status"), status, (): Child[] => [
    ...withMoves(text),
    ...(position ? [" ", placeButton(position, goTo)] : []),
    ...(help ? [html("span", "help", ...withMoves(help))] : []),
  ]);
}

function statusOf({ view, note, activity, timeline }: Session): Status {
  const { ending, event, number } = view.frame;
  if (view.verdict === "rejected") return { tone: "bad", text: words.rejected };
  if (view.verdict === "failed") {
    return { tone: "bad", text: words.verdicts.failed };
  }
  if (!ending) {
    const text = activity === "running" ? words.running : note?.(words);
    return { tone: "plain", text: text ?? "" };
  }
  const { end } = timeline;
  const gameGoesOn = end !== undefined && end.last > end.number;
  if (ending.kind === "exit") {
    const { status } = ending;
    const text = status === 0 ? words.finished : words.exited(status);
    const hasMovesLeft = gameGoesOn && event !== "idle" && number >= end.number;
    const help = hasMovesLeft ? words.gameGoesOn : "";
    return { tone: status === 0 ? "good" : "plain", text, help };
  }
  const { message, help } = causeOfFailure(ending);
  const position = "position" in ending ? ending.position : null;
  // Nearly every real game fails as a program. Nothing is wrong with the game, so this is
  // shown as a caution and not as an error.
  if (gameGoesOn) {
    const text = words.runEndedEarly(message);
    return { tone: "caution", text, position, help: words.gameGoesOn };
  }
  return { tone: "bad", text: words.failed(message), position, help };
}
