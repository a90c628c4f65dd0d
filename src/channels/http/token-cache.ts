import type { Clock } from '../../notification/clock.js';

export interface Token {
  value: string;
  /** Epoch milliseconds. */
  renewAt: number;
}

/** Caches a token until its renewal time. Concurrent callers share one call to `issue`. */
export class TokenCache {
  private token?: Token;
  private pending?: Promise<string>;

  constructor(
    private readonly clock: Clock,
    private readonly issue: () => Promise<Token>,
  ) {}

  async get(): Promise<string> {
    if (this.token && this.clock.now() < this.token.renewAt) return this.token.value;
    return (this.pending ??= this.issue()
      .then((token) => (this.token = token).value)
      .finally(() => (this.pending = undefined)));
  }

  /** Discards a rejected token. Returns `false` if another send has already done so. */
  discard(value: string): boolean {
    if (this.token?.value !== value) return false;
    this.token = undefined;
    return true;
  }
}
