import type { ConsentReceipt } from '../../notification/capabilities.js';
import { visible } from '../../notification/visible.js';
import { readPhone } from './phone.js';

const OPT_OUT = /^((stop|stop ?all|unsubscribe|cancel|end|quit|revoke|opt ?out)( |$))+$/;
const OPT_IN = /^(start|unstop)$/;
const COURTESY =
  /\b(please|pls|plz|kindly|(no )?(many )?(thanks|thank (you|u))( a lot| very much| so much)?( in advance)?|((best|kind) )?regards|have a (nice|good|great) day|(texting|messaging)(?= me)|again|thx|ty|cheers|sorry|hi|hello|hey|ok|okay|just|now|me)\b/g;
const TOLL_FREE = /^\+18(00|33|44|55|66|77|88)/;

export interface IncomingText {
  from: string;
  /** Our own number. */
  to: string;
  text: string;
  /** The keyword that the vendor has recognised in the text, if any. */
  keyword?: string;
}

/**
 * Detects an opt-out or opt-in keyword in an incoming text, ignoring punctuation and polite words.
 */
export function consentIn(incoming: IncomingText): ConsentReceipt | undefined {
  const address = numberIn(incoming.from);
  if (!address) return undefined;
  const words = normalize(incoming.text);
  const keyword =
    normalize(incoming.keyword ?? '') || words.replace(COURTESY, '').replace(/ +/g, ' ').trim();
  if (OPT_OUT.test(keyword)) return { type: 'opt-out', address };
  // On a toll-free number the carriers keep a STOP in force after a "yes".
  const isOptIn =
    words === 'yes' ? !TOLL_FREE.test(numberIn(incoming.to) ?? '') : OPT_IN.test(keyword);
  return isOptIn ? { type: 'opt-in', address } : undefined;
}

function normalize(text: string): string {
  return visible(text.normalize('NFKC'))
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim();
}

/** A reply to an SMS that went out as RCS comes from `rcs:+1…`, and Vonage leaves out the +. */
export function numberIn(address: string): string | undefined {
  return readPhone(address.trim().replace(/^(rcs:)?\+?/i, '+'));
}
