import { Injectable } from '@nestjs/common';
import type { CapableStrategy, Preview, Recipient } from '../notification/capabilities.js';
import { Clock } from '../notification/clock.js';
import { InvalidInputError, NO_ADDRESS, SendError } from '../notification/errors.js';
import type { Message } from '../notification/message.js';
import type { SendOptions, SendResult } from '../notification/notification.strategy.js';
import type { User } from '../notification/user.js';
import type { DirectSend, SendsInTransaction } from '../outbox/dispatch/direct-sends.js';
import { Database } from '../storage/database.js';
import { newId } from '../storage/ids.js';
import type { Transaction } from '../storage/transaction.js';
import { InboxChanges } from './inbox-changes.js';
import { InboxRepository, type InboxRow } from './inbox.repository.js';
import { itemContent } from './item-content.js';

/** Sends by storing an inbox item. The delivery is confirmed when the user sees the item. */
@Injectable()
export class InboxNotificationStrategy implements CapableStrategy, SendsInTransaction {
  readonly passive = true;
  readonly keepsContent = true;

  constructor(
    private readonly database: Database,
    private readonly items: InboxRepository,
    private readonly changes: InboxChanges,
    private readonly clock: Clock,
  ) {}

  async send(user: User, message: Message, options: SendOptions = {}): Promise<SendResult | void> {
    const sends = [{ user, message, ...options }];
    const [outcome] = await this.database.write((trx) => this.sendInTransaction(trx, sends));
    if (outcome instanceof SendError) throw outcome;
    return outcome;
  }

  async sendInTransaction(
    trx: Transaction,
    sends: DirectSend[],
  ): Promise<(SendResult | SendError)[]> {
    const drafts = sends.map((send) => this.draft(send));
    const items = drafts.flatMap((draft) => (draft instanceof SendError ? [] : [draft]));
    await this.items.add(trx, items);
    this.changes.announce(
      trx,
      items.map(({ user_id }) => user_id),
    );
    return drafts.map((draft) =>
      draft instanceof SendError ? draft : { providerMessageId: draft.id, awaitsReceipt: true },
    );
  }

  recipients(user: User): Recipient[] {
    const id = idOf(user);
    return [{ to: id, user: { id } }];
  }

  check(_user: User, message: Message): void {
    itemContent(message);
  }

  preview(_user: User, message: Message): Preview {
    return { content: { ...itemContent(message) } };
  }

  /**
   * Builds an item's row, or returns the error. Validates again, as a plugin that was also named
   * "inbox" may have accepted the notification.
   */
  private draft(send: DirectSend): Omit<InboxRow, 'position'> | SendError {
    const { user, message, deliveryId, category, sensitive } = send;
    const now = this.clock.now();
    try {
      if (sensitive) throw InvalidInputError.at('sensitive', 'An inbox keeps what it is sent');
      return {
        id: newId(now),
        user_id: idOf(user),
        delivery_id: deliveryId ?? null,
        created_at: now,
        seen_at: null,
        read_at: null,
        archived_at: null,
        content: JSON.stringify({ ...itemContent(message), category }),
      };
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error;
      return new SendError('rejected', error.code, error.message);
    }
  }
}

function idOf({ id }: User): string {
  if (!id) throw InvalidInputError.at('user.id', 'Required for the inbox', NO_ADDRESS);
  return id;
}
