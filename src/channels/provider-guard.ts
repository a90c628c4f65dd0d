import { FAILURE_KINDS, SendError, type FailureKind } from '../notification/errors.js';
import { asSendError, asSendResult } from '../notification/plugin/send-outcome.js';
import { membersOf, oneOf, text } from '../notification/plugin/values.js';
import type { Account } from './accounts.js';
import { notSent, timedOut } from './http/exchange.js';
import type { Provider } from './provider.js';
import { quoteReply } from './quote-reply.js';

/** Error codes which show that `fetch` failed before sending anything. */
const NOT_SENT_CODES =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$/;

/** Wraps a custom provider to enforce its deadline and to sanitize its results and errors. */
export function guarded<Content>(provider: Provider<Content>, account: Account): Provider<Content> {
  const { name, clock } = account.context;
  const secrets = Object.entries(account.vendor.settings).flatMap(
    ([option, { secret }]) => (secret && text(account.options[option], Infinity)) || [],
  );

  function failure(error: unknown, assumed: FailureKind, content?: Content): SendError {
    const { kind: thrownKind, cause } = membersOf(error);
    const failedBeforeSending = NOT_SENT_CODES.test(String(membersOf(cause).code));
    if (failedBeforeSending && !oneOf(FAILURE_KINDS, thrownKind))
      return notSent(name, cause as Error);
    const { kind, code, message, details } = asSendError(error, assumed, clock.now());
    const parts = ['subject', 'text', 'html'].map((part) =>
      text(membersOf(content)[part], Infinity),
    );
    const ownCode = code === 'strategy_error' ? 'provider_error' : code;
    return new SendError(kind, ownCode, quoteReply(message, { secrets, content: parts }), details);
  }

  return {
    ...provider,
    send: (content, options) =>
      new Promise((resolve, reject) => {
        const { signal } = options;
        if (signal?.aborted) return reject(timedOut(name, false));
        // Wait one event-loop iteration, so the provider can first report whether it sent anything.
        const giveUp = () => setImmediate(() => reject(timedOut(name, true)));
        signal?.addEventListener('abort', giveUp);
        provider
          .send(content, options)
          .then((result) => resolve({ ...asSendResult(result), provider: name }))
          .catch((error: unknown) => reject(failure(error, 'uncertain', content)))
          .finally(() => signal?.removeEventListener('abort', giveUp));
      }),
    async verify() {
      try {
        return text(await provider.verify?.()) ?? 'Nothing to check';
      } catch (error) {
        throw failure(error, 'misconfigured');
      }
    },
  };
}
