const BAR_WIDTH = 30;
const LINE_EVERY_MS = 5000;

/** Shows how far a long command is, on standard error: a bar in a terminal, and in a log a few lines. */
export class Progress {
  private lastLineAt = performance.now();

  constructor(private readonly unit: string) {}

  show(done: number, total: number): void {
    const counts = `${done.toLocaleString('en')} of ${total.toLocaleString('en')} ${this.unit}`;
    if (process.stderr.isTTY) {
      const filled = Math.floor(BAR_WIDTH * Math.min(1, total ? done / total : 1));
      process.stderr.write(`\r[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}] ${counts}\x1b[K`);
    } else if (done >= total || performance.now() - this.lastLineAt >= LINE_EVERY_MS) {
      this.lastLineAt = performance.now();
      process.stderr.write(`${counts}\n`);
    }
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
  }
}
