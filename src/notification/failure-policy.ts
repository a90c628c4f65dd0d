// What a failure leads to, on any channel, whether a provider's answer or its later receipt tells of it.
import type { FailureKind, SendErrorDetails } from './errors.js';

export interface Failure {
  kind: FailureKind;
  details?: SendErrorDetails;
}

/** A failure that allows neither a failover nor a retry ends the delivery, which starts any fallback. */
export interface Consequences {
  /** Another provider may be given the message now. */
  failover: boolean;
  /** It may be sent again after a wait. */
  retry: boolean;
  /** The address is to be suppressed. */
  suppress: boolean;
}

export interface Circumstances {
  category?: string;
  /** The provider had taken the message, and failed it later. */
  inReceipt?: boolean;
}

export function consequencesOf(
  { kind, details = {} }: Failure,
  { category, inReceipt = false }: Circumstances = {},
): Consequences {
  const final = { failover: false, retry: false, suppress: false };
  switch (kind) {
    case 'gone':
      return { ...final, suppress: true };
    case 'rejected': {
      // A backup must not get round an unsubscribe, which covers only mail with a category.
      const isBarred = details.mayHaveOptedOut === true && category !== undefined;
      return { ...final, failover: details.providerOnly === true && !isBarred };
    }
    case 'uncertain':
      return { ...final, retry: !inReceipt };
    case 'misconfigured':
      // An account that takes messages and then fails them would bill for each retry.
      return { ...final, failover: true, retry: !inReceipt };
    case 'retryable':
      // By the time of a receipt, the carrier has itself given up on reaching this recipient.
      return inReceipt && details.recipientOnly ? final : { ...final, failover: true, retry: true };
  }
}
