import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { FastifyReply } from 'fastify';

/** Sends a built file with an ETag that covers both its content and its headers. */
export async function sendFile(
  reply: FastifyReply,
  file: URL,
  headers: Record<string, string>,
): Promise<void> {
  const body = await readFile(file);
  const hash = createHash('sha256').update(body).update(JSON.stringify(headers));
  const etag = `"${hash.digest('base64url')}"`;
  reply.headers({ ...headers, 'cache-control': 'no-cache', etag });
  const isCurrent = reply.request.headers['if-none-match']?.includes(etag);
  await (isCurrent ? reply.code(304).send() : reply.send(body));
}
