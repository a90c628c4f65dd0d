import type { Clock } from '../../notification/clock.js';

/** Large attachments go a few at a time, whatever the concurrency. */
const MAX_BYTES = 24 * 1024 * 1024;
const MAX_WAVE_WAIT_MS = 10;

interface Wave {
  slots: number;
  bytes: number;
  released: Promise<void>;
  release(): void;
}

/**
 * What a lane has in flight. Slots come free in waves, not one by one, so that the results of one wave
 * and the claims of the next share a commit. On SQLite that saves an eighth of a mail's CPU time.
 */
export class Slots {
  taken = 0;
  private bytes = 0;
  private wave?: Wave;

  constructor(
    private readonly clock: Clock,
    private readonly onFree: () => void,
  ) {}

  hasMemoryFor(bytes: number): boolean {
    return this.taken === 0 || this.bytes + bytes <= MAX_BYTES;
  }

  /** Takes a slot. The function it gives frees it, once, and resolves when that has happened. */
  take(bytes: number): () => Promise<void> {
    this.taken++;
    this.bytes += bytes;
    let freed: Promise<void> | undefined;
    return () => (freed ??= this.free(bytes));
  }

  private free(bytes: number): Promise<void> {
    const wave = (this.wave ??= this.startWave());
    wave.bytes += bytes;
    if (++wave.slots === this.taken) wave.release();
    return wave.released;
  }

  private startWave(): Wave {
    let resolve: () => void;
    const release = () => {
      cancelTimer();
      this.wave = undefined;
      this.taken -= wave.slots;
      this.bytes -= wave.bytes;
      this.onFree();
      resolve();
    };
    const cancelTimer = this.clock.after(MAX_WAVE_WAIT_MS, release);
    const released = new Promise<void>((done) => (resolve = done));
    const wave = { slots: 0, bytes: 0, released, release };
    return wave;
  }
}
