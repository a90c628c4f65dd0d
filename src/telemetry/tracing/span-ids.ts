import { createHash } from 'node:crypto';
import { RandomIdGenerator, type IdGenerator } from '@opentelemetry/sdk-trace-node';

/** Generates trace and span ids: random, or derived from a seed where all processes must agree. */
export class SpanIds implements IdGenerator {
  private readonly random = new RandomIdGenerator();
  private derived?: string;

  /** Runs `start`, and derives the ids of the span that it starts from `seed`. */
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
