import { Injectable } from '@nestjs/common';
import { Settings } from '../../config/settings.js';
import { Clock } from '../../notification/clock.js';
import { Problem } from '../problem.js';
import type { Caller } from './caller.js';

/** A token bucket for each key's name, holding one second's worth of requests. */
@Injectable()
export class RateLimiter {
  private readonly buckets = new Map<string, { tokens: number; at: number }>();

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  spend({ name }: Caller): void {
    const rate = this.settings.rateLimit;
    const now = this.clock.now();
    const { tokens: left, at } = this.buckets.get(name) ?? { tokens: rate, at: now };
    const tokens = Math.min(rate, left + (Math.max(0, now - at) / 1000) * rate);
    if (tokens < 1) {
      throw new Problem(
        429,
        'rate_limited',
        `This key may make ${rate} requests a second (RATE_LIMIT)`,
      );
    }
    this.buckets.set(name, { tokens: tokens - 1, at: now });
  }
}
