import { LIMITS } from '../../notification/limits.js';
import { looksLikePhone } from '../../notification/user.js';
import type { Fields, Vocabulary } from './columns.js';
import { BadRow } from './line.js';
import { text, unrounded } from './values.js';

export const SUPPRESSION_COLUMNS: Vocabulary = {
  key: 'address',
  headings: {
    address: 'email,email address,mail,recipient,recipient email,phone,phone number,mobile,number',
    method: 'channel',
    category: '',
    reason: 'suppression reason,unsub reason,bounce reason,error,description',
  },
  impliedBy: ([first = '']) => (methodOf(first) ? ['address', 'reason'] : undefined),
};

/** `defaults` hold for rows that do not say. */
export function suppressionReader(defaults: { method?: string; category?: string }) {
  return (fields: Fields): object => {
    const address = unrounded('address', fields.address);
    if (!address) throw new BadRow('address: Required');
    const method = fields.method ?? defaults.method ?? methodOf(address);
    if (!method) throw new BadRow('address: No email address or phone number; give --method');
    return {
      method,
      address,
      category: fields.category ?? defaults.category,
      reason: text('reason', fields.reason)?.slice(0, LIMITS.labelLength).toWellFormed(),
    };
  };
}

function methodOf(address: string): string | undefined {
  if (address.includes('@')) return 'email';
  return looksLikePhone(address) ? 'sms' : undefined;
}
