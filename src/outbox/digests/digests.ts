import { Injectable } from '@nestjs/common';
import { LIMITS } from '../../notification/limits.js';
import { NotificationService } from '../../notification/notification.service.js';
import type { Notification } from '../../notification/records.js';
import { addressKey } from '../../notification/user.js';
import type { Transaction } from '../../storage/database.js';
import { DigestRepository } from '../../storage/digest.repository.js';
import { newId } from '../../storage/ids.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import { entryOf } from '../accept/entry.js';
import type { Plan } from '../accept/planner.js';
import { fingerprint, type Submission } from '../accept/submission.js';
import { Ledger } from '../ledger.js';
import { isDigest, setStale, type Digest } from '../rules/digest-rules.js';
import { BY_CALLER, cancel } from '../rules/notification-rules.js';
import { isWaiting } from '../rules/status.js';

/** What belongs to the request that opened a digest, and not to the digest. */
const ONLY_A_MEMBERS = { idempotency: undefined, cancelKey: undefined, broadcastId: undefined };

/**
 * A digest is an ordinary scheduled notification, so it needs nothing special to survive a restart.
 * Those who join or leave only mark it stale, and it is rendered once, when it comes due.
 */
@Injectable()
export class Digests {
  constructor(
    private readonly context: NotificationService,
    private readonly ledger: Ledger,
    private readonly groups: DigestRepository,
    private readonly notifications: NotificationRepository,
  ) {}

  /** Resolves with the caller's own notification, or with nothing if its idempotency key is taken. */
  async gather(trx: Transaction, plan: Plan, submission: Submission) {
    const { key = '', windowSeconds = 0 } = submission.request.digest ?? {};
    const { notification: planned } = plan;
    const group = this.groupOf(plan, key);
    const openId = await this.groups.lock(trx, group);

    const joined = await this.ledger.revise(trx, openId ? [openId] : [], (found, now) => {
      const [open] = found.values();
      return isDigest(open) ? this.join(trx, open, plan, now) : 'closed';
    });
    if (joined !== 'closed') return joined;

    const member = memberOf(planned.id, planned);
    if ((await this.ledger.add(trx, [{ notification: member }])).size === 0) return undefined;
    const closesAt = planned.createdAt + Math.ceil(windowSeconds * 1000);
    const digest = { key, closesAt, memberIds: [member.id] };
    await this.ledger.add(trx, [entryOf({ ...planned, ...ONLY_A_MEMBERS, digest }, plan.content)]);
    await this.groups.point(trx, group, planned.id, closesAt);
    return member;
  }

  /** Cancels one of several members of a digest that is locked and has not left. */
  leaveOut(trx: Transaction, open: Digest, memberId: string): Promise<void> {
    const { memberIds } = open.digest;
    return this.ledger.revise(trx, memberIds, async (members, now) => {
      const taken = memberIds.filter((id) => !members.get(id)?.contentBytes);
      if (taken.includes(memberId)) await this.removeItem(trx, open, taken.indexOf(memberId));
      else await this.notifications.eraseContents(trx, [memberId]);

      const member = members.get(memberId);
      if (member) Object.assign(member, { status: 'canceled', finishedAt: now, contentBytes: 0 });
      open.digest.memberIds = memberIds.filter((id) => id !== memberId);
      setStale(open, true, now);
    });
  }

  /** Keeps a member's item out of whatever a locked digest has yet to start. */
  async withdraw(trx: Transaction, open: Digest, memberId: string, now: number): Promise<void> {
    const { memberIds, leaving = [] } = open.digest;
    open.digest.leaving = [...leaving, memberId];
    if (isWaiting(open.status) || memberIds.every((id) => open.digest.leaving?.includes(id))) {
      return this.dropLeaving(trx, open, now);
    }
    // It stays a member of what has left. A retry or a fallback is rendered anew, and drops it then.
    setStale(open, true, now);
  }

  async dropLeaving(trx: Transaction, open: Digest, now: number): Promise<void> {
    const leaving = open.digest.memberIds.filter((id) => open.digest.leaving?.includes(id));
    open.digest.leaving = undefined;
    if (leaving.length === open.digest.memberIds.length) return cancel(open, BY_CALLER, now);
    for (const id of leaving) await this.leaveOut(trx, open, id);
  }

  private async join(trx: Transaction, open: Digest, { notification, content }: Plan, now: number) {
    const { closesAt, memberIds } = open.digest;
    const member = memberOf(open.id, notification);
    const digest = content.digest && { ...content.digest, user: {} };
    const entry = entryOf(member, { message: '', recipients: {}, digest });
    const isFull =
      memberIds.length >= LIMITS.digestItems ||
      open.contentBytes + member.contentBytes > LIMITS.bodyBytes;
    if (open.status !== 'scheduled' || now >= closesAt || isFull) return 'closed';

    if ((await this.ledger.add(trx, [entry])).size === 0) return undefined;
    memberIds.push(member.id);
    open.contentBytes += member.contentBytes;
    setStale(open, true, now);
    return member;
  }

  /** The message goes too, as it may quote the item. */
  private async removeItem(trx: Transaction, { id }: Digest, position: number): Promise<void> {
    const content = (await this.notifications.contents([id], trx)).get(id);
    content?.digest?.items.splice(position, 1);
    await this.notifications.replaceContent(trx, id, JSON.stringify({ ...content, message: '' }));
  }

  /** Only what would be sent in the same way, to the same person, is gathered. */
  private groupOf({ notification, targets, content }: Plan, key: string): string {
    const { owner, userId, template, category, priority, sensitive, onUncertain } = notification;
    const addresses = targets.map(({ id, step, method, to }) => [
      step,
      method,
      // A strategy that does not say whom it reaches may go by anything in the user.
      this.context.named(method).recipients ? to && addressKey(to) : content.recipients[id],
    ]);
    const manner = [template?.name, category, priority, Boolean(sensitive), onUncertain];
    return fingerprint([owner, key, userId, addresses, manner]);
  }
}

/** The caller's own notification, which has no deliveries and takes its digest's status. */
function memberOf(digestId: string, planned: Notification): Notification {
  return {
    ...planned,
    id: newId(planned.createdAt),
    status: 'scheduled',
    deliveries: [],
    fallbacks: [],
    fallbackAt: undefined,
    timer: undefined,
    contentBytes: 0,
    digestId,
  };
}
