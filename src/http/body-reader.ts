import type { IncomingMessage } from 'node:http';
import { parse as parseForm } from 'node:querystring';
import type { FastifyRequest } from 'fastify';
import { LIMITS } from '../notification/limits.js';
import { Problem } from './problem.js';
import { parseJson } from './json.js';

const JSON_TYPE = /^application\/([\w.-]+\+)?json\s*(;|$)/i;
const CHARSET = /;\s*charset\s*=\s*"?([\w.:-]+)/i;
/** Bodies up to this size skip the shared limit, so that uploads cannot block a login code. */
const SMALL_BYTES = 64 * 1024;

/** Reads request bodies, with a size limit for each and a shared limit for all those in memory. */
export class BodyReader {
  private reservedBytes = 0;
  private readonly reservedByRequest = new WeakMap<FastifyRequest, number>();

  async read(request: FastifyRequest, stream: IncomingMessage): Promise<unknown> {
    const { headers, routeOptions } = request;
    const { access, form, rawBytes } = routeOptions.config;
    if (rawBytes) return this.collect(request, stream, rawBytes);
    // Any end user can get an inbox token, so their requests must not use up the shared limit.
    const isSmall = form || access === 'inbox';
    const bytes = await this.collect(request, stream, isSmall ? SMALL_BYTES : LIMITS.bodyBytes);
    if (form) return parseForm(bytes.toString(), '&', '=', { maxKeys: 0 });
    if (bytes.length === 0) return undefined;

    const { 'content-type': type = 'missing', 'content-encoding': coding = 'identity' } = headers;
    if (!JSON_TYPE.test(type)) {
      throw Problem.plain(415, `Send JSON with "Content-Type: application/json"; it was ${type}`);
    }
    if (coding !== 'identity') throw Problem.plain(415, 'Send the body with no Content-Encoding');
    return parseJson(bytes, CHARSET.exec(type)?.[1]?.toLowerCase());
  }

  /** Call when a request has been answered or abandoned. */
  release(request: FastifyRequest): void {
    this.reservedBytes -= this.reservedByRequest.get(request) ?? 0;
    this.reservedByRequest.delete(request);
  }

  private collect(request: FastifyRequest, stream: IncomingMessage, limit: number) {
    return new Promise<Buffer>((resolve, reject) => {
      const chunks: Buffer[] = [];
      let size = 0;
      const refuse = (problem: Problem) => {
        chunks.length = 0;
        this.release(request);
        // Discarding the remaining input lets a client that is still sending see the response.
        stream.off('data', keep).resume();
        reject(problem);
      };
      const keep = (chunk: Buffer) => {
        chunks.push(chunk);
        const problem = this.reserve(request, (size += chunk.length), limit);
        if (problem) refuse(problem);
      };

      stream.on('data', keep);
      stream.on('end', () => resolve(Buffer.concat(chunks.splice(0))));
      stream.on('error', () => refuse(Problem.plain(400, 'The body was cut off')));
      const problem = this.reserve(request, Number(request.headers['content-length'] ?? 0), limit);
      if (problem) refuse(problem);
    });
  }

  private reserve(request: FastifyRequest, size: number, limit: number): Problem | undefined {
    if (size > limit) return new Problem(413, 'body_too_large', `A body may be ${limit} bytes`);
    if (size <= SMALL_BYTES) return undefined;
    const extra = size - (this.reservedByRequest.get(request) ?? 0);
    if (extra <= 0) return undefined;
    if (this.reservedBytes + extra > LIMITS.bodyBytesAtOnce) {
      return new Problem(503, 'busy', 'Too many large requests are under way; try again shortly');
    }
    this.reservedBytes += extra;
    this.reservedByRequest.set(request, size);
    return undefined;
  }
}
