/** The name under which a vendor keeps our delivery id, to give it back in its events. */
export const DELIVERY_TAG = 'notify_delivery';

const OUR_MESSAGE_ID = /^\s*<?([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}-\d+)(?:\.(\d+))?@/;

/** The id, if every vendor can carry it. The service's always are; a program's own may not be. */
export function taggable(deliveryId: string | undefined): string | undefined {
  return deliveryId && /^[\w-]{1,80}$/.test(deliveryId) ? deliveryId : undefined;
}

/** The delivery that a Message-ID of ours names, and which of its mails. */
export function deliveryIn(messageId = ''): { deliveryId: string; resends: number } | undefined {
  const [, deliveryId, resends = 0] = OUR_MESSAGE_ID.exec(messageId) ?? [];
  return deliveryId ? { deliveryId, resends: Number(resends) } : undefined;
}

/** The same as a header, for a vendor whose SMTP relay has no tags but whose events list a mail's headers. */
export const DELIVERY_HEADER = 'X-Notify-Delivery';
