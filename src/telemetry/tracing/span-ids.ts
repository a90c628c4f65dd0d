import { createHash } from 'node:crypto';
import { RandomIdGenerator, type IdGenerator } from '@opentelemetry/sdk-trace-node';

/** Ids are random, except where any process must be able to work out the same ones. */
export class SpanIds implements IdGenerator {
  private readonly random = new RandomIdGenerator();
  private derived?: string;

  /** A span that `start` starts gets ids that follow from `seed`. */
  derivedFrom<Result>(seed: string, start: () => Result): Result {
    this.derived = createHash('sha256').update(seed).digest('hex');
    try {
      return start();
    } finally {
      this.derived = undefined;
    }
  }

  generateTraceId(): string {
    return this.derived?.slice(0, 32) ?? this.random.generateTraceId();
  }

  generateSpanId(): string {
    return this.derived?.slice(32, 48) ?? this.random.generateSpanId();
  }
}
