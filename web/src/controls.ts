// The bar that moves along the timeline: its buttons, its slider and its number.

import { byId, onPress, setAvailable, setText } from "./dom.js";
import type { Editor } from "./editor.js";
import type { Session, View } from "./session.js";
import { locale, words } from "./words.js";

/** The speeds of Play, in moments a second. */
const SPEEDS = [1, 2, 4, 8, 15, 30, 120, 1200];
const USUAL_SPEED = 4;

/**
 * A moment number that means "the end". No run is this long, and adding to it is still
 * exact in JavaScript.
 */
const BEYOND_ANY_RUN = 2 ** 50;

export class Controls {
  private readonly slider = byId<HTMLInputElement>("slider");
  private readonly number = byId<HTMLInputElement>("moment");
  private readonly speed = byId<HTMLSelectElement>("speed");
  /** The view from which the number box was last filled. */
  private viewOfNumber: View | undefined;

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
        scrollRunIntoView();
      });
    }
    this.slider.addEventListener("input", () => {
      void session.goTo(this.slider.valueAsNumber);
    });
    this.slider.addEventListener("change", scrollRunIntoView);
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
    // Until the timeline has been measured, it is known to be at least as long as the
    // game.
    const known = Math.max(timeline.length, view.game?.moves.length ?? 0);
    const length = timeline.end ? known : Math.max(known, view.frame.number);
    const place = isUntraced ? length : Math.min(wanted, length);
    const isAtEnd = timeline.end !== undefined && place === length;
    for (const id of ["rewind", "back"]) {
      setAvailable(byId(id), wanted > 0 || isUntraced);
    }
    setAvailable(byId("step"), !isAtEnd && !isUntraced);
    setAvailable(byId("last"), !isAtEnd);
    // Stop works while loading too, since returning to a late moment after a reload may
    // take long.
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
    const mayBeLonger = !timeline.end && view.verdict === "accepted";
    const total = `${length.toLocaleString(locale)}${mayBeLonger ? "+" : ""}`;
    setText(byId("length"), `/ ${total}`);
    // Do not overwrite a number that the user is typing, unless the view has changed.
    if (view !== this.viewOfNumber) this.drawNumber();
    this.number.style.setProperty("--digits", `${total.length}`);
  }

  private drawNumber(): void {
    this.viewOfNumber = this.session.view;
    const { event, number } = this.viewOfNumber.frame;
    this.number.value =
      event === "untraced" ? "" : number.toLocaleString(locale);
  }

  private listenToNumber(): void {
    const { number, session } = this;
    number.addEventListener("focus", () => {
      if (session.activity === "playing") session.pause();
      number.select();
    });
    // Listen for `change` and not for Enter, which a phone's number pad may lack. Enter
    // fires `change` too.
    number.addEventListener("change", () => {
      // A Japanese input method types full-width digits and commas, which NFKC turns into
      // ASCII.
      const digits = number.value.normalize("NFKC").replace(/[,\s]/g, "");
      if (!/^\d+$/.test(digits)) return this.drawNumber();
      const moment = Math.min(Number(digits), BEYOND_ANY_RUN);
      void session.goTo(moment).then(() => this.drawNumber());
      scrollRunIntoView();
    });
    number.addEventListener("blur", () => this.drawNumber());
  }
}

/**
 * Scrolls to the panels that show the run. On a small screen they may not all fit, so the
 * most important is scrolled to last.
 */
export function scrollRunIntoView(): void {
  for (const id of ["output-side", "now", "table", "lesson"]) {
    byId(id).scrollIntoView({ block: "nearest" });
  }
}
