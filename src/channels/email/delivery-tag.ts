/** The vendor tag that carries our delivery id, which the vendor returns in its events. */
export const DELIVERY_TAG = 'notify_delivery';

const OUR_MESSAGE_ID = /^\s*<?([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}-\d+)(?:\.(\d+))?@/;

/** Returns the id if it is a valid tag at every vendor. A library caller's id may not be. */
export function taggable(deliveryId: string | undefined): string | undefined {
  return deliveryId && /^[\w-]{1,80}$/.test(deliveryId) ? deliveryId : undefined;
}

/** Extracts the delivery id and resend count from a Message-ID that we generated. */
export function deliveryIn(messageId = ''): { deliveryId: string; resends: number } | undefined {
  const [, deliveryId, resends = 0] = OUR_MESSAGE_ID.exec(messageId) ?? [];
  return deliveryId ? { deliveryId, resends: Number(resends) } : undefined;
}

/**
 * Carries the delivery id for a vendor whose SMTP relay has no tags but whose events list headers.
 */
export const DELIVERY_HEADER = 'X-Notify-Delivery';
