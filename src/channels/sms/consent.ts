import type { ConsentReceipt } from '../../notification/capabilities.js';
import { visible } from '../../notification/visible.js';
import { readPhone } from './phone.js';

const OPT_OUT = /^(stop|stop ?all|unsubscribe|cancel|end|quit|revoke|opt ?out)( \1)*$/;
const OPT_IN = /^(start|unstop)$/;
const COURTESY =
  /\b(please|pls|plz|kindly|(no )?(many )?thanks( a lot)?|(no )?thank (you|u)( very much| so much)?|again|thx|ty|cheers|sorry|hi|hello|hey|ok|okay|just|now|me)\b/g;
const TOLL_FREE = /^\+18(00|33|44|55|66|77|88)/;

export interface IncomingText {
  from: string;
  /** Our own number. */
  to: string;
  text: string;
}

/**
 * Detects an opt-out or opt-in keyword in an incoming text, ignoring punctuation and polite words.
 */
export function consentIn({ from, to, text }: IncomingText): ConsentReceipt | undefined {
  const address = numberIn(from);
  if (!address) return undefined;
  const words = visible(text.normalize('NFKC'))
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
  const keyword = words.replace(COURTESY, '').replace(/ +/g, ' ').trim();
  if (OPT_OUT.test(keyword)) return { type: 'opt-out', address };
  // On a toll-free number the carriers keep a STOP in force after a "yes".
  const isYes = words === 'yes' && !TOLL_FREE.test(numberIn(to) ?? '');
  return OPT_IN.test(keyword) || isYes ? { type: 'opt-in', address } : undefined;
}

/** A reply to an SMS that went out as RCS comes from `rcs:+1…`, and Vonage leaves out the +. */
export function numberIn(address: string): string | undefined {
  return readPhone(address.trim().replace(/^(rcs:)?\+?/i, '+'));
}
