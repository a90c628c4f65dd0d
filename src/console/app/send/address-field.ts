import type { StrategiesView } from '../api.js';
import { channelName, parseObject } from '../format.js';
import { SAMPLE_USER } from '../messages/preview.js';

export type Strategy = StrategiesView['strategies'][number];

interface AddressField {
  label: string;
  path: string;
  sample: string;
  hint?: string;
  toUser: (address: string) => Record<string, unknown>;
}

/** The request's `user` for these channels. `addressOf` gives '' for an address to leave out. */
export function userWith(
  strategies: Strategy[],
  addressOf: (strategy: Strategy) => string,
): object {
  const user: Record<string, unknown> = {};
  for (const strategy of strategies) {
    const address = addressOf(strategy);
    const part = address ? addressFieldOf(strategy).toUser(address) : {};
    const own = part.addresses && { addresses: Object.assign({}, user.addresses, part.addresses) };
    Object.assign(user, part, own);
  }
  return user;
}

export function addressFieldOf({ name, providers, exampleAddress }: Strategy): AddressField {
  const { email, phone, deviceToken } = SAMPLE_USER;
  switch (name) {
    case 'email':
      return {
        label: 'Email address',
        path: 'user.email',
        sample: email,
        toUser: (email) => ({ email }),
      };
    case 'sms':
      return {
        label: 'Phone number',
        path: 'user.phone',
        sample: phone,
        toUser: (phone) => ({ phone }),
      };
    case 'push': {
      const hasFcm = providers.some(({ route }) => route === 'fcm');
      return {
        label: 'Device',
        path: 'user.devices',
        sample: hasFcm ? deviceToken : '0'.repeat(64),
        hint: "An FCM or APNs token, or a browser's subscription JSON.",
        toUser: (device) => ({ devices: [deviceOf(device)] }),
      };
    }
    case 'inbox':
      return { label: 'User id', path: 'user.id', sample: 'demo', toUser: (id) => ({ id }) };
    default: {
      const webhooks = providers.flatMap(({ route }) => route ?? []);
      return {
        label: `Address for ${channelName(name)}`,
        hint:
          exampleAddress && webhooks.length > 0 ? `Webhooks: ${webhooks.join(', ')}.` : undefined,
        path: `user.addresses.${name}`,
        sample: exampleAddress ?? 'address',
        toUser: (address) => ({ addresses: { [name]: address } }),
      };
    }
  }
}

/** Apple's tokens are all hexadecimal; Google's never are. */
function deviceOf(typed: string): object | undefined {
  if (typed.startsWith('{')) return parseObject(typed, 'Device');
  return { provider: /^<?[\da-f ]{64,}>?$/i.test(typed) ? 'apns' : 'fcm', token: typed };
}
