import { isDeepStrictEqual } from 'node:util';
import type { Fields, ColumnSpec } from './columns.js';
import { BadRow, type RowReader } from './line.js';
import { RepeatedIds } from './repeated-ids.js';
import { identifier, text, unrounded, yesOrNo } from './values.js';

export const USER_COLUMNS: ColumnSpec = {
  key: 'id',
  headings: {
    id: 'user id,uid,external id,external user id,subscriber id,customer id,contact id,recipient id',
    name: 'full name,display name',
    firstName: 'first,given name,fname',
    lastName: 'last,family name,surname,lname',
    email: 'email address,mail',
    phone: 'phone number,mobile,mobile number,mobile phone,cell,telephone,tel,sms,sms number',
    locale: 'language,lang',
    timeZone: 'tz',
    deviceToken: 'fcm token',
    apnsToken: '',
    devices: '',
    addresses: '',
    data: '',
    preferences: '',
    quietHours: '',
    'quietHours.from': '',
    'quietHours.to': '',
  },
  dotted: /^(addresses\.[^.]+|preferences\..+\.[^.]+)$/,
};

/** Makes a profile of each row, and refuses one that contradicts an earlier. */
export class UserReader implements RowReader {
  private readonly repeated = new RepeatedIds();
  private readonly earlier = new Map<string, { line: number; profile: Fields }>();

  survey(fields: Fields): void {
    this.repeated.note(userOf(fields).id);
  }

  read(fields: Fields, line: number): object {
    const { id, profile } = userOf(fields);
    const first = this.earlier.get(id) ?? { line, profile };
    if (this.repeated.mayFollow(id)) this.earlier.set(id, first);
    else this.earlier.delete(id);
    // Exports with a row for each device repeat the person.
    for (const [field, value] of Object.entries(profile)) {
      const before = first.profile[field] ?? value;
      if (field !== 'devices' && value !== undefined && !isDeepStrictEqual(before, value)) {
        throw new BadRow(`id: ${id} is on line ${first.line} too, with another ${field}`);
      }
    }
    return { id, ...profile };
  }
}

function userOf(fields: Fields) {
  const id = identifier('id', fields.id);
  if (!id) throw new BadRow('id: Required');
  if (Object.keys(fields).length === 1) throw new BadRow('It has an id and nothing else');
  return { id, profile: profileOf(fields) };
}

function profileOf(fields: Fields): Fields {
  const names = [text('firstName', fields.firstName), text('lastName', fields.lastName)];
  const [from, to] = [fields['quietHours.from'], fields['quietHours.to']].map(timeOfDay);
  return {
    name: text('name', fields.name) ?? (names.filter(Boolean).join(' ') || undefined),
    email: text('email', fields.email),
    phone: unrounded('phone', fields.phone),
    locale: text('locale', fields.locale),
    timeZone: text('timeZone', fields.timeZone),
    quietHours: (from ?? to) ? { from, to } : nested(fields, 'quietHours'),
    devices: devicesOf(fields),
    // In some languages a column of this name holds a date, which is left out.
    data: /^\s*[^\s{]/.test(typeof fields.data === 'string' ? fields.data : '')
      ? undefined
      : nested(fields, 'data'),
    ...ownNames(fields),
  };
}

function devicesOf(fields: Fields): unknown[] | undefined {
  const tokens = Object.entries({ fcm: fields.deviceToken, apns: fields.apnsToken });
  const devices = [nested(fields, 'devices') ?? []]
    .flat()
    .concat(tokens.flatMap(([provider, token]) => (token ? { provider, token } : [])));
  return devices.length > 0 ? devices : undefined;
}

function ownNames(fields: Fields) {
  let addresses = nested(fields, 'addresses') as Fields | undefined;
  let preferences = nested(fields, 'preferences') as Record<string, Fields> | undefined;
  for (const [field, value] of Object.entries(fields)) {
    const [, method] = /^addresses\.(.+)$/.exec(field) ?? [];
    if (method) addresses = { ...addresses, [method]: unrounded(field, value) };
    const [, category, by] = /^preferences\.(.+)\.(.+)$/.exec(field) ?? [];
    if (!category || !by) continue;
    const choices = { ...preferences?.[category], [by]: yesOrNo(field, value) };
    preferences = { ...preferences, [category]: choices };
  }
  return { addresses, preferences };
}

/** A database writes a JSON column into CSV as text. */
function nested(fields: Fields, field: string): unknown {
  try {
    const raw = fields[field];
    const value: unknown = typeof raw === 'string' ? JSON.parse(raw) : raw;
    if (value === undefined || typeof value === 'object') return value;
  } catch {
    // Reported below.
  }
  throw new BadRow(`${field}: Must be JSON, as PUT /users/:id takes it`);
}

/** A spreadsheet shows 22:00 as 22:00:00 or 10:00 PM. */
function timeOfDay(value: unknown): string | undefined {
  return text('quietHours', value)?.replace(
    /^(\d\d?):(\d\d)(?::00)?\s*(?:([ap])\.?m\.?)?$/i,
    (_time, hour: string, minute: string, half?: string) =>
      `${half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour)}:${minute}`,
  );
}
