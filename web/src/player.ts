// Moves through a timeline: by single steps, or by itself at a chosen speed.

import type { Moment, Timeline } from "./timeline.js";

/** Faster than this, several steps are taken for each picture. */
const PICTURES_PER_SECOND = 30;

export interface Audience {
  show(moment: Moment): void;
  fail(error: unknown): void;
}

export class Player {
  isPlaying = false;
  /** The step to show next. Presses that come while one loads add up here. */
  private wanted = 0;
  private isLoading = false;
  private isClosed = false;
  private moment: Moment | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly audience: Audience,
    private readonly stepsPerSecond: () => number,
  ) {}

  move(steps: number): void {
    this.goTo(this.wanted + steps);
  }

  goTo(count: number): void {
    this.pause();
    void this.seek(count);
  }

  /** At the end, it starts again. */
  play(): void {
    this.isPlaying = true;
    void this.seek(this.moment?.ending ? 1 : this.wanted + 1);
  }

  pause(): void {
    this.isPlaying = false;
    clearTimeout(this.timer);
  }

  /** The audience hears nothing more. */
  close(): void {
    this.pause();
    this.isClosed = true;
  }

  private async seek(count: number): Promise<void> {
    this.wanted = Math.max(count, 0);
    if (this.isLoading) return;
    this.isLoading = true;
    try {
      const moment = await this.load();
      if (!this.isClosed) this.arrive(moment);
    } catch (error) {
      this.pause();
      this.wanted = this.moment?.count ?? 0;
      if (!this.isClosed) this.audience.fail(error);
    } finally {
      this.isLoading = false;
    }
  }

  private async load(): Promise<Moment> {
    for (;;) {
      const count = this.wanted;
      const moment = await this.timeline.moment(count);
      if (count === this.wanted || this.isClosed) return moment;
    }
  }

  private arrive(moment: Moment): void {
    this.moment = moment;
    this.wanted = moment.count;
    if (moment.ending) this.pause();
    this.audience.show(moment);
    if (!this.isPlaying) return;
    const speed = this.stepsPerSecond();
    const steps = Math.ceil(speed / PICTURES_PER_SECOND);
    const next = () => void this.seek(this.wanted + steps);
    this.timer = setTimeout(next, (1000 * steps) / speed);
  }
}
