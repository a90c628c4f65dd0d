import { toValue, type Context, type Emitter } from 'liquidjs';
import { LIMITS } from '../../notification/limits.js';
import { asDecimal } from './numbers.js';

/** Liquid's own conversion to text, except that it never prints "[object Object]". */
export function textOf(input: unknown): string {
  const value: unknown = toValue(input);
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  // JavaScript would print 0.0000001 as 1e-7.
  if (typeof value === 'number') return asDecimal(value)?.toFixed() ?? String(value);
  if (typeof value === 'boolean') return String(value);
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return value.map(textOf).join('');
  throw new Error('the value is an object; print one of its fields, or use | json');
}

/** Liquid's limits do not count what is written, so a loop could fill the heap. */
export class BoundedEmitter implements Emitter {
  buffer = '';

  constructor(private readonly context: Context) {}

  write(value: unknown): void {
    const text = textOf(value);
    if (this.buffer.length + text.length > LIMITS.textLength) {
      throw new Error('output limit exceeded');
    }
    this.context.memoryLimit.use(text.length);
    this.buffer += text;
  }
}
