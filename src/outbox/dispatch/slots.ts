import type { Clock } from '../../notification/clock.js';

/** Large attachments go a few at a time, whatever the concurrency. */
const MAX_BYTES = 24 * 1024 * 1024;
/** An ordinary mail never waits for memory, as the concurrency bounds what those take. */
const SMALL_BYTES = 256 * 1024;
const MAX_WAVE_WAIT_MS = 10;

interface Wave {
  slots: number;
  bytes: number;
  released: Promise<void>;
  release(): void;
}

/**
 * Counts the jobs that one queue has in flight. Slots are freed in groups (waves), not one by one, so
 * that the results of one group and the claims of the next share a commit.
 */
export class Slots {
  taken = 0;
  /** The bytes of the large jobs among them. */
  private large = 0;
  private wave?: Wave;

  constructor(
    private readonly clock: Clock,
    private readonly onFree: () => void,
  ) {}

  hasMemoryFor(bytes: number): boolean {
    return bytes <= SMALL_BYTES || this.large === 0 || this.large + bytes <= MAX_BYTES;
  }

  /** Takes a slot. Returns a function that frees it, and resolves once its wave has been freed. */
  take(jobBytes: number): () => Promise<void> {
    const bytes = jobBytes > SMALL_BYTES ? jobBytes : 0;
    this.taken++;
    this.large += bytes;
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
      this.large -= wave.bytes;
      this.onFree();
      resolve();
    };
    const cancelTimer = this.clock.after(MAX_WAVE_WAIT_MS, release);
    const released = new Promise<void>((done) => (resolve = done));
    const wave = { slots: 0, bytes: 0, released, release };
    return wave;
  }
}
