import { NotifyApiError, NotifyConnectionError } from '../client/errors.js';

export const EXIT = { ok: 0, failed: 1, usage: 2, unreachable: 3, underWay: 4 } as const;

/** A command's result: `json` for programs, and `lines` for people. */
export interface Report {
  json: unknown;
  lines: string[];
  exitCode?: number;
  /** The lines belong on standard error. */
  isError?: boolean;
}

/** The command line is wrong, and nothing was done. */
export class UsageError extends Error {}

export function show({ json, lines, isError }: Report, asJson: boolean): Promise<void> {
  const stream = isError && !asJson ? process.stderr : process.stdout;
  // Strip control characters, so that a provider's error text cannot inject terminal escapes.
  const text = asJson
    ? JSON.stringify(json, null, 2)
    : lines.join('\n').replace(/[^\P{Cc}\n]/gu, ' ');
  // The only error to expect is a reader such as `head` that has seen enough.
  return new Promise((resolve) => stream.on('error', resolve).write(`${text}\n`, () => resolve()));
}

export function reportOfError(error: Error): Report {
  const failure = (exitCode: number, details: object, ...hints: string[]): Report => ({
    json: { error: { detail: error.message, ...details } },
    lines: [`error: ${error.message}`, ...hints],
    exitCode,
    isError: true,
  });

  if (error instanceof UsageError) return failure(EXIT.usage, { code: 'usage' });
  if (error instanceof NotifyConnectionError) {
    const { code, idempotencyKey } = error;
    const hints = ['Start it with `nest-notify serve`, or name it with --url or NOTIFY_URL.'];
    if (idempotencyKey) {
      hints.push(
        `To repeat this with no risk of sending twice: --idempotency-key ${idempotencyKey}`,
      );
    }
    return failure(EXIT.unreachable, { code, idempotencyKey }, ...hints);
  }
  if (error instanceof NotifyApiError) {
    const { status, problem, idempotencyKey } = error;
    const hints = [401, 403].includes(status) ? ['Give the key in NOTIFY_API_KEY or --key.'] : [];
    const exitCode = status > 500 ? EXIT.unreachable : EXIT.failed;
    return failure(exitCode, { ...problem, idempotencyKey }, ...hints);
  }
  return failure(EXIT.failed, { code: 'failed' });
}

/** Rows as lines, with their columns aligned. */
export function columns(rows: string[][]): string[] {
  const widths = rows[0]?.map((_, at) => Math.max(...rows.map((row) => row[at]?.length ?? 0)));
  return rows.map((row) =>
    row
      .map((cell, at) => cell.padEnd(widths?.[at] ?? 0))
      .join('  ')
      .trimEnd(),
  );
}
