import { Injectable } from '@nestjs/common';
import type { MessageReceipt } from '../../notification/capabilities.js';
import { isSameMessage } from '../../notification/message-id.js';
import type { Delivery } from '../../notification/records.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import { ReceiptRepository } from './receipt.repository.js';
import { filterTags, messageTag } from '../../storage/tags.js';
import { isAboutRecipient } from '../rules/bounce-rules.js';
import { wentOut } from '../rules/status.js';

/** How far back an address's notifications are searched. */
const LATEST = 50;

/** A send to the address is still in progress, and its result may yet match the receipt. */
export const TOO_EARLY = Symbol('too early');

/** Finds the delivery for a receipt that lacks our id, as late bounces and relayed mail do. */
@Injectable()
export class DeliveryFinder {
  constructor(
    private readonly receipts: ReceiptRepository,
    private readonly notifications: NotificationRepository,
  ) {}

  async find(method: string, receipt: MessageReceipt) {
    const { provider, providerMessageId, recipient } = receipt;
    const isNamed = (each: Delivery) => isSameMessage(each.providerMessageId, providerMessageId);

    const indexed =
      providerMessageId && (await this.tagged(messageTag(providerMessageId), method)).find(isNamed);
    if (indexed) return indexed.id;

    const [addressTag] = filterTags({ to: recipient });
    if (!addressTag || (receipt.unsigned && !providerMessageId)) return undefined;
    const toAddress = (await this.tagged(addressTag, method)).filter((each) =>
      isAboutRecipient(each, receipt),
    );
    // A receipt with no id at all is matched to this provider's latest send to the address.
    if (!providerMessageId)
      return toAddress.find((each) => wentOut(each.status) && each.provider === provider)?.id;
    const isSending = toAddress.some(({ claimedAt }) => claimedAt !== undefined);
    return toAddress.find(isNamed)?.id ?? (isSending ? TOO_EARLY : undefined);
  }

  private async tagged(tag: string, method: string): Promise<Delivery[]> {
    const ids = await this.receipts.latestTagged(tag, LATEST);
    if (ids.length === 0) return [];
    const found = await this.notifications.findAll(await this.notifications.firstThatFit(ids));
    return found
      .sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id))
      .flatMap(({ deliveries }) => deliveries.filter((delivery) => delivery.method === method));
  }
}
