import type { ProblemDetails } from '../../notify/notify.schema.js';

export type * from '../../consent/suppression.schema.js';
export type * from '../../notify/notifications.schema.js';
export type * from '../../notify/notify.schema.js';
export type * from '../../sandbox/sandbox.schema.js';
export type * from '../../telemetry/stats.schema.js';
export type * from '../../templates/templates-http.schema.js';
export type * from '../../users/users-http.schema.js';
export type * from '../../webhooks/webhook-status.schema.js';
export type * from '../../outbox/views.schema.js';
export type { Template } from '../../templates/template.schema.js';
export type { StructuredMessage } from '../../notification/message.js';

const KEY_ITEM = 'nest-notify.key';
const TIMEOUT_MS = 20_000;

export type Query = Record<string, string | number | null | undefined>;

interface CallOptions {
  query?: Query;
  body?: unknown;
  headers?: Record<string, string>;
  signal?: AbortSignal;
  key?: string;
}

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly code: string,
    detail: string,
    readonly issues: NonNullable<ProblemDetails['errors']> = [],
  ) {
    super(detail);
  }

  get needsKey(): boolean {
    return this.status === 401 || ['admin_key_required', 'send_only_key'].includes(this.code);
  }
}

/** Keeps the key for as long as the tab lives. Signing out, or a rejected key, fires `end`. */
export const session = Object.assign(new EventTarget(), {
  key: () => sessionStorage.getItem(KEY_ITEM) ?? undefined,
  begin: (key: string) => sessionStorage.setItem(KEY_ITEM, key),
  end(): void {
    sessionStorage.removeItem(KEY_ITEM);
    session.dispatchEvent(new Event('end'));
  },
});

/** `path` is relative, so that the console works under any path that a proxy adds. */
export async function call<Answer>(
  method: 'GET' | 'POST' | 'PUT' | 'DELETE',
  path: string,
  { query, body, headers, signal, key = session.key() }: CallOptions = {},
): Promise<Answer> {
  const deadline = AbortSignal.timeout(TIMEOUT_MS);
  let response: Response;
  let text: string;
  try {
    response = await fetch(path + queryString(query), {
      method,
      ...(body !== undefined && { body: JSON.stringify(body) }),
      headers: {
        ...headers,
        ...(body !== undefined && { 'content-type': 'application/json' }),
        ...(key && { authorization: `Bearer ${key}` }),
      },
      cache: 'no-store',
      signal: signal ? AbortSignal.any([signal, deadline]) : deadline,
    });
    text = await response.text();
  } catch {
    throw new ApiError(0, 'unreachable', 'The service did not answer. Check that it is running.');
  }
  if (response.ok) return (text ? JSON.parse(text) : undefined) as Answer;

  const error = errorOf(response, text);
  if (error.needsKey) session.end();
  throw error;
}

/** The curl command that sends this request. */
export function notifyCommand(request: object): string {
  const json = JSON.stringify(request, null, 1).replace(/,\n */g, ', ').replace(/\n */g, '');
  return [
    `curl ${new URL('notify', location.href).href}`,
    ...(session.key() ? ['-H "Authorization: Bearer $ADMIN_KEY"'] : []),
    `-H 'Content-Type: application/json'`,
    `-d '${json.replaceAll("'", String.raw`'\''`)}'`,
  ].join(' \\\n  ');
}

export function queryString(query: Query = {}): string {
  const entries = Object.entries(query).flatMap(([name, value]) =>
    value ? [[name, String(value)]] : [],
  );
  return entries.length > 0 ? `?${new URLSearchParams(entries).toString()}` : '';
}

/** The API's validation message for one field of a rejected request. */
export function issueAt(error: Error | undefined, path: string): string | undefined {
  if (!(error instanceof ApiError)) return undefined;
  return error.issues.find((issue) => `${issue.path}.`.startsWith(`${path}.`))?.message;
}

function errorOf({ status, headers }: Response, text: string): ApiError {
  // A proxy in front answers in its own format.
  if (!headers.get('content-type')?.includes('problem+json')) {
    return new ApiError(status, 'unexpected', `The service answered with status ${status}.`);
  }
  const { code, detail, errors } = JSON.parse(text) as ProblemDetails;
  return new ApiError(status, code, detail, errors);
}
