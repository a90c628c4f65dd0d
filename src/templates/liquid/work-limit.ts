const MAX_STEPS = 2_000_000;
/** For steps that are each slow, such as a search of a long list. */
const MAX_CPU_MICROSECONDS = 10_000_000;
const STEPS_BETWEEN_CPU_CHECKS = 1000;

/**
 * Takes the place of Liquid's `renderLimit`, which Liquid checks before each tag and each round of a
 * loop. Liquid's own measures wall time, so a paused process would fail a sound template.
 */
export class WorkLimit {
  private steps = 0;
  private start?: NodeJS.CpuUsage;

  check(): void {
    if (++this.steps % STEPS_BETWEEN_CPU_CHECKS !== 0) return;
    this.start ??= process.cpuUsage();
    if (this.steps > MAX_STEPS || process.cpuUsage(this.start).user > MAX_CPU_MICROSECONDS) {
      throw new Error('work limit exceeded');
    }
  }
}
