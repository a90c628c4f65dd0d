import type { ReceiptReader, VendorContext } from '../../vendor.js';
import type { TwilioOptions } from './twilio-account.js';
import { isTwilioPath, receiptsIn } from './twilio-receipts.js';

export async function twilioReceipts(
  { authToken = '' }: Partial<TwilioOptions>,
  { name, publicUrl }: VendorContext,
): Promise<ReceiptReader> {
  const { validateRequest } = (await import('twilio')).default;
  return (callback) => {
    const { path, form, headers } = callback;
    const signature = headers['x-twilio-signature'];
    if (!publicUrl || typeof signature !== 'string' || !isTwilioPath(path)) return undefined;
    // Twilio signs the public URL, which behind a proxy differs from the request's URL.
    const signed = validateRequest(authToken, signature, publicUrl + path, form);
    return signed ? receiptsIn(callback, name) : undefined;
  };
}
