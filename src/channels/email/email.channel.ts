import * as formats from '../../settings/formats.js';
import { defineChannel } from '../channel.js';
import { emailPartSchema } from './email-part.schema.js';
import { EMAIL_VENDORS, type EmailOptions } from './vendors.js';

export const emailChannel = defineChannel<EmailOptions>()({
  name: 'email',
  title: 'Email',
  messagePart: emailPartSchema,
  address: { field: 'email', personal: true },
  vendors: EMAIL_VENDORS,
  settings: {
    from: {
      name: 'EMAIL_FROM',
      format: formats.text,
      help: 'The sender, such as `Acme <hello@example.com>`',
    },
    providers: {
      name: 'EMAIL_PROVIDERS',
      format: formats.listOf(formats.lowerCase),
      help: 'The providers to try, in order, such as `resend,smtp,smtp_2`. Unset, SMTP and its backups. No other is used unless it is named here',
    },
    domainName: {
      name: 'DKIM_DOMAIN',
      format: formats.host,
      help: 'The domain to sign for; needs the next two',
    },
    keySelector: {
      name: 'DKIM_SELECTOR',
      format: formats.text,
      help: 'The selector under which the public key is in DNS',
    },
    privateKey: {
      name: 'DKIM_PRIVATE_KEY',
      format: formats.pem,
      secret: true,
      help: 'The signing key: PEM text or its path',
    },
  },
  toOptions({ from, providers, ...dkim }, rules) {
    rules.group(['DKIM_DOMAIN', 'DKIM_SELECTOR', 'DKIM_PRIVATE_KEY']);
    return {
      from,
      providers,
      dkim: Object.values(dkim).every(Boolean) ? dkim : undefined,
    } as EmailOptions;
  },
});
