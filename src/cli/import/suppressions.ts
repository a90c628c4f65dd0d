import { LIMITS } from '../../notification/limits.js';
import { looksLikePhone } from '../../notification/user.js';
import type { Fields, ColumnSpec } from './columns.js';
import { BadRow, type Cells, type RowReader } from './line.js';
import { text, unrounded } from './values.js';

export const SUPPRESSION_COLUMNS: ColumnSpec = {
  key: 'address',
  headings: {
    address: 'email,email address,mail,recipient,recipient email,phone,phone number,mobile,number',
    method: 'channel',
    category: '',
    reason: 'suppression reason,unsub reason,bounce reason,error,description',
  },
  impliedBy: ([first = '']) => (methodOf(first) ? ['address', 'reason'] : undefined),
};

const STILL_SUBSCRIBED =
  /^(subscribed|subscriber|active|opt(ed)?[ _-]?in|confirmed|pending|transactional)$/i;
const YES = /^(yes|y|true|1|x)$/i;
const NO = /^(no|n|false|0)$/i;
const ASKS_IF_OUT = /unsub|opt(ed)?[ _-]?out|suppress|block|do[ _-]?not/i;
const ASKS_IF_IN = /subscri|opt(ed)?[ _-]?in|consent|accepts|newsletter|marketing|^active$/i;

export class SuppressionReader implements RowReader {
  /** `defaults` apply to rows that name no method or category. */
  constructor(private readonly defaults: { method?: string; category?: string }) {}

  /** Rejects an export of a whole audience, which also lists people who are still subscribed. */
  survey({ category }: Fields, cells: Cells): void {
    const found = cells.find(
      ([heading, value]) => value !== category && saysSubscribed(heading, value),
    );
    if (!found) return;
    const [heading, value] = found;
    throw new Error(
      `The column "${heading}" has rows that say "${String(value)}", and every row would be suppressed. ` +
        'Nothing was imported. Filter the file by that column and keep only the rows to suppress, or delete the column to suppress all',
    );
  }

  read(fields: Fields): object {
    const address = unrounded('address', fields.address);
    if (!address) throw new BadRow('address: Required');
    const method = fields.method ?? this.defaults.method ?? methodOf(address);
    if (!method) throw new BadRow('address: No email address or phone number; give --method');
    return {
      method,
      address,
      category: fields.category ?? this.defaults.category,
      reason: text('reason', fields.reason)?.slice(0, LIMITS.labelLength).toWellFormed(),
    };
  }
}

function saysSubscribed(heading: string, value: unknown): boolean {
  const said = String(value).trim();
  if (ASKS_IF_OUT.test(heading)) return NO.test(said);
  if (ASKS_IF_IN.test(heading) && YES.test(said)) return true;
  return /stat|subscri|consent|opt/i.test(heading)
    ? STILL_SUBSCRIBED.test(said)
    : /^subscribed$/i.test(said);
}

function methodOf(address: string): string | undefined {
  if (address.includes('@')) return 'email';
  return looksLikePhone(address) ? 'sms' : undefined;
}
