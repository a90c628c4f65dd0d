const MAX_STEPS = 2_000_000;
/** A CPU limit catches templates with few but slow steps, such as searches of a long list. */
const MAX_CPU_MICROSECONDS = 10_000_000;
const STEPS_BETWEEN_CPU_CHECKS = 1000;

/**
 * Replaces Liquid's `renderLimit`, which is checked before each tag and loop iteration. The
 * original measures wall time, so a paused process would fail a valid template.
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
