import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { CountryCode } from 'libphonenumber-js';
import type {
  CapableStrategy,
  Preview,
  ProviderCheck,
  ProviderHealth,
  ReadsReceipts,
  Recipient,
} from '../../notification/capabilities.js';
import { InvalidInputError, NO_ADDRESS } from '../../notification/errors.js';
import type { Message } from '../../notification/message.js';
import type { SendOptions, SendResult } from '../../notification/notification.strategy.js';
import { NOTIFICATION_OPTIONS } from '../../notification/tokens.js';
import type { User } from '../../notification/user.js';
import { failoverChainOf, vendorsOf } from '../accounts.js';
import { providersOf, receiptReaderOf } from '../create-providers.js';
import { FailoverProvider } from '../failover.provider.js';
import { readMessage } from '../message.schema.js';
import type { ChannelOptions } from '../options.js';
import { notConfigured, providersOrSandbox } from '../sandbox.provider.js';
import { checkCountry } from './allowed-countries.js';
import { countryOption, requirePhone } from './phone.js';
import { MAX_LENGTH, previewSms, smsText, type Sms, type SmsVendor } from './sms.js';
import { SMS_VENDORS, type SmsOptions } from './vendors.js';

@Injectable()
export class SmsNotificationStrategy implements CapableStrategy, OnApplicationShutdown {
  readonly readReceipts: ReadsReceipts['readReceipts'];
  private readonly defaultCountry?: CountryCode;
  private readonly allowedCountries?: CountryCode[];
  private readonly maxLength: number;
  private readonly provider: FailoverProvider<Sms>;
  private readonly configured: boolean;

  constructor(@Inject(NOTIFICATION_OPTIONS) options: ChannelOptions & { sms?: SmsOptions } = {}) {
    const { defaultCountry, allowedCountries } = options.sms ?? {};
    if (defaultCountry) {
      this.defaultCountry = countryOption(
        defaultCountry,
        'sms.defaultCountry',
        'SMS_DEFAULT_COUNTRY',
      );
    }
    this.allowedCountries = allowedCountries?.map((country) =>
      countryOption(country, 'sms.allowedCountries', 'SMS_ALLOWED_COUNTRIES'),
    );
    const vendors = vendorsOf<Sms>('sms', SMS_VENDORS, options);
    this.readReceipts = receiptReaderOf(vendors, options);

    const limits = failoverChainOf(vendors, options).map(
      ({ vendor }) => (vendor as SmsVendor).maxLength ?? MAX_LENGTH,
    );
    this.maxLength = limits.length > 0 ? Math.max(...limits) : MAX_LENGTH;

    const chain = providersOf(vendors, options);
    const providers = providersOrSandbox('sms', chain, describeForSandbox, options);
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
    return previewSms({ to: this.phoneOf(user), text: textOf(message) });
  }

  providers(): ProviderHealth[] {
    return this.provider.health();
  }

  verify(): Promise<ProviderCheck[]> {
    return this.provider.checkEach();
  }

  onApplicationShutdown(): Promise<void> {
    return this.provider.close();
  }

  private draft(user: User, message: Message): Sms {
    if (!this.configured) {
      throw notConfigured('sms', 'TWILIO_ACCOUNT_SID, TWILIO_AUTH_TOKEN and TWILIO_FROM');
    }
    const to = this.phoneOf(user);
    if (this.allowedCountries) checkCountry(to, this.allowedCountries);
    return { to, text: textOf(message, this.maxLength) };
  }

  private phoneOf({ phone }: User): string {
    if (!String(phone ?? '').trim()) {
      throw InvalidInputError.at('user.phone', 'Required to send an SMS', NO_ADDRESS);
    }
    return requirePhone(phone, 'user.phone', this.defaultCountry);
  }
}

function textOf(message: Message, maxLength?: number): string {
  return smsText(typeof message === 'string' ? message : readMessage(message), maxLength);
}

function describeForSandbox(sms: Sms) {
  return { to: sms.to, ...previewSms(sms) };
}
