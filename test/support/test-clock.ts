import { Clock } from '../../src/notification/clock.js';

/** A clock that runs as usual, and can also jump ahead. */
export class TestClock extends Clock {
  offsetMs = 0;
  timers = new Set<{ dueAt; task; cancel }>();

  now() {
    return Date.now() + this.offsetMs;
  }

  after(ms, task) {
    const timer = { dueAt: this.now() + ms, task, cancel: () => {} };
    this.timers.add(timer);
    this.arm(timer);
    return () => {
      this.timers.delete(timer);
      timer.cancel();
    };
  }

  advance(ms) {
    this.offsetMs += ms;
    for (const timer of this.timers) this.arm(timer);
  }

  /** As when someone sets the machine's clock: the time changes, and no timer notices. */
  step(ms) {
    this.offsetMs += ms;
    for (const timer of this.timers) timer.dueAt += ms;
  }

  arm(timer) {
    timer.cancel();
    timer.cancel = super.after(timer.dueAt - this.now(), () => {
      this.timers.delete(timer);
      timer.task();
    });
  }
}
