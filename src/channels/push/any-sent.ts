import type { FailureKind, SendError } from '../../notification/errors.js';
import type { SendOptions, SendResult } from '../../notification/notification.strategy.js';
import type { Target } from './devices.js';

/**
 * Which failure to report. A possible duplicate matters most; `gone` must be true of every device.
 */
const KIND_PRECEDENCE: FailureKind[] = [
  'uncertain',
  'retryable',
  'misconfigured',
  'rejected',
  'gone',
];
const MAX_NAMED_FAILURES = 10;

/**
 * Sends to all targets at once. Resolves if any send succeeded, with a warning about the others.
 */
export async function anySent(
  targets: Target[],
  options: SendOptions,
  send: (target: Target, options: SendOptions) => Promise<SendResult>,
): Promise<SendResult> {
  const results: SendResult[] = [];
  const failures: { path: string; error: SendError }[] = [];
  await Promise.all(
    targets.map(async (target) => {
      // Node warns of a leak when more than ten listeners share a signal.
      const signal =
        options.signal && targets.length > 1 ? AbortSignal.any([options.signal]) : options.signal;
      try {
        results.push(await send(target, { ...options, signal }));
      } catch (error) {
        failures.push({ path: target.path, error: error as SendError });
      }
    }),
  );

  const [result] = results;
  if (!result) {
    const rank = ({ kind }: SendError) => KIND_PRECEDENCE.indexOf(kind);
    throw failures.map(({ error }) => error).reduce((a, b) => (rank(b) < rank(a) ? b : a));
  }
  if (failures.length === 0) return result;

  const named = failures
    .slice(0, MAX_NAMED_FAILURES)
    .map(({ path, error }) => `${path} (${error.kind}, ${error.code})`);
  const message = `${failures.length} of ${targets.length} devices failed: ${named.join(', ')}`;
  return { ...result, warning: { code: 'some_devices_failed', message } };
}
