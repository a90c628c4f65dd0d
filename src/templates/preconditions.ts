import type { IncomingHttpHeaders } from 'node:http';

export function etagOf(version: number): string {
  return `"${version}"`;
}

/** Reads `If-Match` and `If-None-Match` as a test of a template's current version. */
export function preconditionOf(headers: IncomingHttpHeaders): (current?: number) => boolean {
  const { 'if-match': required, 'if-none-match': refused } = headers;
  return (current) =>
    (!required || matches(required, current)) && !(refused && matches(refused, current));
}

/** A proxy may weaken a tag to `W/"3"`, and people type a bare 3. */
function matches(header: string, version?: number): boolean {
  const tags = header.split(',').map((tag) => tag.trim().replace(/^(W\/)?"|"$/g, ''));
  return version !== undefined && (tags.includes('*') || tags.includes(String(version)));
}
