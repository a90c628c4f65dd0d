import type { ConsentReceipt } from '../../notification/capabilities.js';
import { visible } from '../../notification/visible.js';
import { readPhone } from './phone.js';

const OPT_OUT = /^(STOP|STOP ?ALL|UNSUBSCRIBE|CANCEL|END|QUIT|REVOKE|OPT[ -]?OUT)[.!]*$/i;
const OPT_IN = /^(START|UNSTOP|YES)[.!]*$/i;

/** What an incoming text asks for, if it is one of the carriers' keywords and no more. */
export function consentIn(from: string, text: string): ConsentReceipt | undefined {
  const address = readPhone(from);
  if (address && OPT_OUT.test(visible(text))) return { type: 'opt-out', address };
  if (address && OPT_IN.test(visible(text))) return { type: 'opt-in', address };
  return undefined;
}
