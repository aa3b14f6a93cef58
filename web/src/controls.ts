// The bar that moves along the timeline: its buttons, its slider and its number.

import { byId, onPress, setAvailable, setText } from "./dom.js";
import type { Editor } from "./editor.js";
import type { Session, View } from "./session.js";
import { locale, words } from "./words.js";

/** In moments a second. */
const SPEEDS = [1, 2, 4, 8, 15, 30, 120, 1200];
const USUAL_SPEED = 4;

/** No run is this long, and the library can still count a little further. */
const BEYOND_ANY_RUN = 2 ** 50;

export class Controls {
  private readonly slider = byId<HTMLInputElement>("slider");
  private readonly number = byId<HTMLInputElement>("moment");
  private readonly speed = byId<HTMLSelectElement>("speed");
  /** The view whose number is in the box. */
  private numbered: View | undefined;

  constructor(
    private readonly session: Session,
    private readonly editor: Editor,
  ) {
    const commands: Record<string, () => unknown> = {
      run: () => session.run(editor.breakpoints),
      stop: () => session.stop(),
      rewind: () => session.goTo(0),
      back: () => session.move(-1),
      play: () => this.playOrPause(),
      step: () => session.move(1),
      last: () => session.goTo(BEYOND_ANY_RUN),
    };
    for (const [id, command] of Object.entries(commands)) {
      onPress(id, () => {
        command();
        bringStageIntoView();
      });
    }
    this.slider.addEventListener("input", () => {
      void session.goTo(this.slider.valueAsNumber);
    });
    this.slider.addEventListener("change", bringStageIntoView);
    for (const approach of ["pointerenter", "focus"]) {
      this.slider.addEventListener(approach, () => void session.measure());
    }
    this.listenToNumber();
    this.speed.append(...SPEEDS.map((speed) => new Option("", `${speed}`)));
    this.speed.value = `${USUAL_SPEED}`;
  }

  playOrPause(): void {
    if (this.session.activity === "playing") return this.session.pause();
    void this.session.play(
      () => Number(this.speed.value),
      () => this.editor.breakpoints,
    );
  }

  draw(): void {
    const { timeline, view, wanted, activity } = this.session;
    const isUntraced = view.frame.event === "untraced";
    // Until the run has been measured, it is at least as long as its game.
    const known = Math.max(timeline.length, view.game?.moves.length ?? 0);
    const length = timeline.end ? known : Math.max(known, view.frame.number);
    const place = isUntraced ? length : Math.min(wanted, length);
    const isAtEnd = timeline.end !== undefined && place === length;
    for (const id of ["rewind", "back"]) {
      setAvailable(byId(id), wanted > 0 || isUntraced);
    }
    setAvailable(byId("step"), !isAtEnd && !isUntraced);
    setAvailable(byId("last"), !isAtEnd);
    // To come back to a late moment after a reload may take long.
    const isWorking = activity !== "resting" || view.verdict === "loading";
    setAvailable(byId("stop"), isWorking);

    const isPlaying = activity === "playing";
    byId("play").classList.toggle("playing", isPlaying);
    setText(byId("play-word"), isPlaying ? words.pause : words.play);
    byId("instruction").ariaLive = activity === "resting" ? "polite" : "off";
    for (const option of this.speed.options) {
      setText(option, words.perSecond(Number(option.value)));
    }

    this.slider.max = String(length);
    this.slider.value = String(place);
    const isOpen = !timeline.end && view.verdict === "accepted";
    const total = `${length.toLocaleString(locale)}${isOpen ? "+" : ""}`;
    setText(byId("length"), `/ ${total}`);
    // What is being typed there stays, unless the moment changes.
    if (view !== this.numbered) this.drawNumber();
    this.number.style.setProperty("--digits", `${total.length}`);
  }

  private drawNumber(): void {
    this.numbered = this.session.view;
    const { event, number } = this.numbered.frame;
    this.number.value =
      event === "untraced" ? "" : number.toLocaleString(locale);
  }

  private listenToNumber(): void {
    const { number, session } = this;
    number.addEventListener("focus", () => {
      if (session.activity === "playing") session.pause();
      number.select();
    });
    // Enter makes a change too, and a phone's pad of digits may have no such key.
    number.addEventListener("change", () => {
      // An input method types its digits and commas at full width.
      const digits = number.value.normalize("NFKC").replace(/[,\s]/g, "");
      if (!/^\d+$/.test(digits)) return this.drawNumber();
      const moment = Math.min(Number(digits), BEYOND_ANY_RUN);
      void session.goTo(moment).then(() => this.drawNumber());
      bringStageIntoView();
    });
    number.addEventListener("blur", () => this.drawNumber());
  }
}

/** On a small screen, scrolls to what moves. What comes last matters most. */
export function bringStageIntoView(): void {
  for (const id of ["output-side", "now", "table", "lesson"]) {
    byId(id).scrollIntoView({ block: "nearest" });
  }
}
