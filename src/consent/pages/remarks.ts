import type { Objection } from '../consent-rules.js';
import { escape, text, type Language } from './page-frame.js';

/**
 * Why messages are stopped by something other than the person's choice. A switch overrides the
 * app's preferences, so those need explaining only on a page with `noSwitch`.
 */
export function explanationOf(
  { phrases }: Language,
  objection: Objection | undefined,
  noSwitch = false,
): string | undefined {
  if ((objection?.by === 'app' || objection?.by === 'default') && noSwitch)
    return phrases.offInSettings;
  if (objection?.by !== 'suppression') return undefined;
  const { source, reason } = objection.suppression;
  if (source === 'operator') return phrases.blockedBySender;
  if (source === 'provider') return phrases.blockedAsUndeliverable;
  return reason.code === 'complained' ? phrases.blockedAfterComplaint : phrases.blockedAfterStop;
}

/** Says whose link it is, since a mail's copies and forwards carry the same one. */
export function ownerLine({ phrases }: Language, address: string | undefined): string {
  return address ? `<p>${escape(phrases.linkOwner)} <strong>${text(address)}</strong></p>\n` : '';
}
