import type { SettingsReader } from './settings-reader.js';
import type { Settings } from './settings.js';

const ROLES = [
  ['API_KEYS', 'service'],
  ['SEND_ONLY_KEYS', 'sender'],
  ['READ_ONLY_KEYS', 'reader'],
] as const;

export function readKeys(reader: SettingsReader): Pick<Settings, 'apiKeys' | 'adminKeys'> {
  const adminKeys = reader.get('ADMIN_KEY') ?? [];
  const keys = ROLES.flatMap(([setting, role]) =>
    (reader.get(setting) ?? []).map((key, index) => ({ ...key, role, setting, entry: index + 1 })),
  );
  keys.forEach(({ name, secret, role, setting, entry }, index) => {
    const sharing = `${setting} entry ${entry} shares its secret with`;
    const twin = keys
      .slice(index + 1)
      .find((other) => other.secret === secret && (other.name !== name || other.role !== role));
    const place = twin?.setting === setting ? '' : `${twin?.setting} `;
    if (twin) reader.report(`${sharing} ${place}entry ${twin.entry}`);
    if (adminKeys.includes(secret)) reader.report(`${sharing} ADMIN_KEY`);
  });
  return { apiKeys: keys.map(({ name, secret, role }) => ({ name, secret, role })), adminKeys };
}
