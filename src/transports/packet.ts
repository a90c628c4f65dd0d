import { LIMITS } from '../notification/limits.js';
import { parseJson } from '../http/json.js';
import { Problem } from '../http/problem.js';

export const PATTERN = 'notify';

/** What a Nest client puts on the wire, on any transport. */
export interface Packet {
  /** Present when the sender waits for an answer. */
  id?: string | number;
  data?: unknown;
  metadata?: Record<string, string>;
  /** Why the packet could not be read, if it could not. */
  problem?: Problem;
}

/** A Nest client writes the id after the data, so it can be found in JSON that we will not parse. */
const TRAILING_ID = /"id":"([\w-]{1,64})"(?:,"metadata":\{[^{}]*\})?\}$/;
const TRAILER_BYTES = 2048;

/** Reads within the limits of an HTTP body. JSON with no Nest envelope is the request itself. */
export function readPacket(bytes: Buffer, expected = PATTERN): Packet {
  let json: unknown;
  try {
    if (bytes.length > LIMITS.bodyBytes) {
      throw new Problem(413, 'body_too_large', `A message may be ${LIMITS.bodyBytes} bytes`);
    }
    json = parseJson(bytes);
  } catch (error) {
    const id = TRAILING_ID.exec(bytes.subarray(-TRAILER_BYTES).toString())?.[1];
    return { id, problem: Problem.from(error) };
  }

  const { pattern, data, id: given, metadata } = Object(json) as Packet & { pattern?: unknown };
  if (pattern === undefined && data === undefined) return { data: json };
  const id = typeof given === 'string' || typeof given === 'number' ? given : undefined;
  if (pattern === undefined || pattern === expected) return { id, data, metadata };
  return { id, problem: new Problem(404, 'unknown_pattern', `The only pattern is "${expected}"`) };
}
