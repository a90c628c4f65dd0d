/** The longest delay that `setTimeout` takes. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** How far the clocks of two replicas may differ before one of them counts as wrong. */
export const CLOCK_SKEW_MS = 5000;

/** The source of time and timers, injected so that tests can move time. */
export class Clock {
  now(): number {
    return Date.now();
  }

  /** Runs `task` after `ms`, unless the returned function is called first. */
  after(ms: number, task: () => void): () => void {
    const timer = setTimeout(task, Math.min(Math.max(ms, 0), MAX_TIMER_MS));
    return () => clearTimeout(timer);
  }

  /** Settles as `work` does, or rejects with the error of `onTimeout` after `ms`. The work goes on. */
  withDeadline<Result>(work: Promise<Result>, ms: number, onTimeout: () => Error): Promise<Result> {
    return new Promise((resolve, reject) => {
      const cancelTimer = this.after(ms, () => reject(onTimeout()));
      void work.then(resolve, reject).finally(cancelTimer);
    });
  }

  /** Resolves after `ms`, or as soon as `signal` aborts. */
  sleep(ms: number, signal?: AbortSignal): Promise<void> {
    if (ms <= 0 || signal?.aborted) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = () => {
        cancel();
        signal?.removeEventListener('abort', wake);
        resolve();
      };
      const cancel = this.after(ms, wake);
      signal?.addEventListener('abort', wake);
    });
  }
}

export function iso(time: number): string {
  return new Date(time).toISOString();
}
