import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { CountryCode } from 'libphonenumber-js';
import type {
  Callback,
  CapableStrategy,
  Preview,
  ProviderCheck,
  ProviderHealth,
  Receipt,
  Recipient,
} from '../../notification/capabilities.js';
import { InvalidInputError, NO_ADDRESS } from '../../notification/errors.js';
import type { Message } from '../../notification/message.js';
import type { SendOptions, SendResult } from '../../notification/notification.strategy.js';
import { NOTIFICATION_OPTIONS } from '../../notification/tokens.js';
import type { User } from '../../notification/user.js';
import { FailoverProvider } from '../failover.provider.js';
import type { ChannelOptions } from '../options.js';
import { notConfigured, providersOrSandbox } from '../sandbox.provider.js';
import { countryOption, requirePhone } from './phone.js';
import { previewSms, smsText, type Sms } from './sms.js';
import { resolveAccount } from './twilio/twilio-account.js';
import { TwilioProvider } from './twilio/twilio.provider.js';

@Injectable()
export class SmsNotificationStrategy implements CapableStrategy, OnApplicationShutdown {
  private readonly defaultCountry?: CountryCode;
  private readonly provider: FailoverProvider<Sms>;
  private readonly configured: boolean;

  constructor(@Inject(NOTIFICATION_OPTIONS) options: ChannelOptions = {}) {
    this.defaultCountry = countryOption(options.sms?.defaultCountry);
    const accounts = (options.sms?.twilio ?? []).map(resolveAccount);

    const twilio = accounts.map((account) => new TwilioProvider(account, options));
    const providers = providersOrSandbox<Sms>('sms', twilio, describeCaught, options);
    this.provider = new FailoverProvider(providers, options);
    this.configured = providers.length > 0;
  }

  async send(user: User, message: Message, options: SendOptions = {}): Promise<SendResult> {
    return this.provider.send(this.draft(user, message), options);
  }

  recipients(user: User): Recipient[] {
    const phone = this.phoneOf(user);
    return [{ to: phone, user: { phone } }];
  }

  normalizeAddress(address: string): string {
    return requirePhone(address, 'address', this.defaultCountry);
  }

  check(user: User, message: Message): void {
    this.draft(user, message);
  }

  preview(user: User, message: Message): Preview {
    return previewSms({ to: this.phoneOf(user), text: smsText(message) });
  }

  providers(): ProviderHealth[] {
    return this.provider.health();
  }

  verify(): Promise<ProviderCheck[]> {
    return this.provider.checkEach();
  }

  readReceipts(callback: Callback): Promise<Receipt[] | undefined> {
    return this.provider.readReceipts(callback);
  }

  onApplicationShutdown(): Promise<void> {
    return this.provider.close();
  }

  private draft(user: User, message: Message): Sms {
    if (!this.configured) {
      throw notConfigured('sms', 'TWILIO_ACCOUNT_SID, TWILIO_AUTH_TOKEN and TWILIO_FROM');
    }
    return { to: this.phoneOf(user), text: smsText(message) };
  }

  private phoneOf({ phone }: User): string {
    if (!String(phone ?? '').trim()) {
      throw InvalidInputError.at('user.phone', 'Required to send an SMS', NO_ADDRESS);
    }
    return requirePhone(phone, 'user.phone', this.defaultCountry);
  }
}

function describeCaught(sms: Sms) {
  return { to: sms.to, ...previewSms(sms) };
}
