import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type {
  CapableStrategy,
  Preview,
  ProviderCheck,
  ProviderHealth,
  ReadsReceipts,
  Recipient,
} from '../../notification/capabilities.js';
import type { Message } from '../../notification/message.js';
import type { SendOptions, SendResult } from '../../notification/notification.strategy.js';
import { NOTIFICATION_OPTIONS } from '../../notification/tokens.js';
import type { User } from '../../notification/user.js';
import { vendorsOf } from '../accounts.js';
import { providersOf, receiptReaderOf } from '../create-providers.js';
import { FailoverProvider } from '../failover.provider.js';
import { readMessage } from '../message.schema.js';
import type { ChannelOptions } from '../options.js';
import { notConfigured, providersOrSandbox } from '../sandbox.provider.js';
import {
  completeEmail,
  describeEmail,
  draftEmail,
  recipientOf,
  type Email,
  type EmailDraft,
} from './email.js';
import { requireMailbox, type Mailbox } from './mailbox.js';
import { MarkdownMail } from './markdown/markdown-mail.js';
import { withReporting } from './reporting.js';
import { senderOf } from './sender.js';
import { dkimSigner } from './smtp/dkim.js';
import { resolveRelay } from './smtp/relay.js';
import { EMAIL_VENDORS, type EmailOptions } from './vendors.js';

const SANDBOX_IMAGE_BYTES = 256 * 1024;

@Injectable()
export class EmailNotificationStrategy implements CapableStrategy, OnApplicationShutdown {
  readonly readReceipts: ReadsReceipts['readReceipts'];
  private readonly sender: Mailbox;
  private readonly markdownMail: MarkdownMail;
  private readonly provider: FailoverProvider<Email>;
  private readonly configured: boolean;

  constructor(
    @Inject(NOTIFICATION_OPTIONS) options: ChannelOptions & { email?: EmailOptions } = {},
  ) {
    const { email = {} } = options;
    this.markdownMail = new MarkdownMail(options);
    const relays = (email.smtp ?? []).map(resolveRelay);
    if (email.dkim) dkimSigner(email.dkim);
    const vendors = vendorsOf<Email>('email', EMAIL_VENDORS, options);
    this.readReceipts = receiptReaderOf(vendors, options);

    const chain = withReporting(providersOf(vendors, options), relays, vendors, options);
    this.sender = senderOf(email.from, options.sandbox ? [] : chain, relays);
    const providers = providersOrSandbox('email', chain, describeForSandbox, options);
    this.provider = new FailoverProvider(providers, options);
    this.configured = providers.length > 0;
  }

  async send(user: User, message: Message, options: SendOptions = {}): Promise<SendResult> {
    const { unsubscribeUrl } = options;
    const email = this.markdownMail.fill(this.draft(user, message), unsubscribeUrl);
    return this.provider.send(completeEmail(email, unsubscribeUrl), options);
  }

  recipients(user: User): Recipient[] {
    const { name, address } = recipientOf(user);
    const { locale } = user;
    return [
      { to: address, user: { ...(name && { name }), email: address, ...(locale && { locale }) } },
    ];
  }

  normalizeAddress(address: string): string {
    return requireMailbox(address, 'address').address;
  }

  check(user: User, message: Message): void {
    this.draft(user, message);
  }

  preview(user: User, message: Message, { unsubscribeUrl }: SendOptions = {}): Preview {
    const draft = draftEmail(user, readMessage(message), this.sender);
    return { content: describeEmail(completeEmail(this.markdownMail.fill(draft, unsubscribeUrl))) };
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

  private draft(user: User, message: Message): EmailDraft {
    if (!this.configured) throw notConfigured('email', 'SMTP_URL or EMAIL_PROVIDERS');
    return draftEmail(user, readMessage(message), this.sender);
  }
}

function describeForSandbox(email: Email) {
  return { to: email.to.address, content: describeEmail(email, SANDBOX_IMAGE_BYTES) };
}
