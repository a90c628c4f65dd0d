import { Injectable } from '@nestjs/common';
import { LIMITS } from '../../notification/limits.js';
import { structured } from '../../notification/message.js';
import type { Content, Notification } from '../../notification/records.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import { addressKey } from '../../notification/user.js';
import { newId } from '../../storage/ids.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Transaction } from '../../storage/transaction.js';
import type { Plan } from '../accept/planner.js';
import { fingerprint, type Submission } from '../accept/submission.js';
import { NotificationWriter, withContent, type NewNotification } from '../notification-writer.js';
import { givenAddressFields } from '../rules/address-rules.js';
import { isDigest, setStale, statusOnLeaving, type Digest } from '../rules/digest-rules.js';
import { BY_CALLER, cancel } from '../rules/notification-rules.js';
import { isWaiting } from '../rules/status.js';
import { DigestRepository } from './digest.repository.js';

type Gatherable = Plan & { submission: Submission };

/** The fields of the first request that its digest does not inherit. */
const ONLY_A_MEMBERS = { idempotency: undefined, cancelKey: undefined, broadcastId: undefined };

/**
 * Adds requests to digests and takes them out. A digest is an ordinary scheduled notification, so
 * it survives a restart. A change of members only marks it stale, and it is rendered when it is
 * due.
 */
@Injectable()
export class Digests {
  constructor(
    private readonly strategies: StrategyRegistry,
    private readonly writer: NotificationWriter,
    private readonly groups: DigestRepository,
    private readonly notifications: NotificationRepository,
  ) {}

  /**
   * Puts each request in a digest. `members` has the callers' own notifications, but for those whose
   * idempotency keys were taken. The caller must store the digests that were `opened`.
   */
  async gather<Request extends Gatherable>(trx: Transaction, requests: Request[]) {
    const members = new Map<Request, Notification>();
    const opened = new Map<Digest, Content>();
    if (requests.length === 0) return { members, opened: [] };

    // Every commit locks all its groups in order and then all their digests, so none can deadlock.
    const grouped = requests.map((request) => ({ request, group: this.groupOf(request) }));
    const latest = new Map<string, string | undefined>();
    for (const group of [...new Set(grouped.map((each) => each.group))].sort()) {
      latest.set(group, await this.groups.lock(trx, group));
    }
    const ids = [...latest.values()].filter((id) => id !== undefined);

    await this.writer.update(trx, ids, async (found, now) => {
      const open = new Map([...latest].map(([group, id]) => [group, found.get(id ?? '')]));
      for (const { request, group } of grouped) {
        const current = open.get(group);
        const joined = isDigest(current) ? await this.join(trx, current, request, now) : 'closed';
        if (joined !== 'closed') {
          if (joined) members.set(request, joined);
          continue;
        }
        const member = memberOf(request.notification.id, request.notification);
        if ((await this.writer.add(trx, [{ notification: member }])).size === 0) continue;
        const digest = digestOf(request, member);
        await this.groups.point(trx, group, digest.id, digest.digest.closesAt);
        members.set(request, member);
        opened.set(digest, request.content);
        open.set(group, digest);
      }
    });
    const entries = [...opened].map(([notification, content]): NewNotification => {
      return { notification, content: JSON.stringify(content) };
    });
    return { members, opened: entries };
  }

  /** Takes one of several members out of a locked digest that has no send in progress. */
  private leaveOut(trx: Transaction, open: Digest, memberId: string): Promise<void> {
    const { memberIds } = open.digest;
    return this.writer.update(trx, memberIds, async (members, now) => {
      const taken = memberIds.filter((id) => !members.get(id)?.contentBytes);
      if (taken.includes(memberId)) await this.removeItem(trx, open, taken.indexOf(memberId));
      else await this.notifications.eraseContents(trx, [memberId]);

      const member = members.get(memberId);
      const status = statusOnLeaving(open);
      if (member) Object.assign(member, { status, finishedAt: now, contentBytes: 0 });
      open.digest.memberIds = memberIds.filter((id) => id !== memberId);
      setStale(open, true, now);
    });
  }

  /** Keeps a member's item out of the sends that a locked digest has not started. */
  async withdraw(trx: Transaction, open: Digest, memberId: string, now: number): Promise<void> {
    const { memberIds, leaving = [] } = open.digest;
    open.digest.leaving = [...leaving, memberId];
    if (isWaiting(open.status) || memberIds.every((id) => open.digest.leaving?.includes(id))) {
      return this.dropLeaving(trx, open, now);
    }
    // The member stays in what was already sent. A retry or a fallback is rendered again without
    // it.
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
    const entry = withContent(member, { message: '', recipients: {}, digest });
    const isFull =
      memberIds.length >= LIMITS.digestItems ||
      open.contentBytes + member.contentBytes > LIMITS.bodyBytes;
    if (open.status !== 'scheduled' || now >= closesAt || isFull) return 'closed';

    if ((await this.writer.add(trx, [entry])).size === 0) return undefined;
    memberIds.push(member.id);
    open.contentBytes += member.contentBytes;
    setStale(open, true, now);
    return member;
  }

  /** The rendered message is erased too, as it may quote the item. */
  private async removeItem(trx: Transaction, { id }: Digest, position: number): Promise<void> {
    const content = (await this.notifications.contents([id], trx)).get(id);
    content?.digest?.items.splice(position, 1);
    content?.digest?.messages?.splice(position, 1);
    await this.notifications.replaceContent(trx, id, JSON.stringify({ ...content, message: '' }));
  }

  /** The group key. Requests share a digest only with the same options, sender and recipients. */
  private groupOf({ notification, targets, content, submission, profileId }: Gatherable): string {
    const { owner, userId, template, category, priority, sensitive, onUncertain } = notification;
    const addresses = targets.map(({ id, step, method, to }) => [
      step,
      method,
      // A strategy that does not say whom it reaches may go by anything in the user.
      this.strategies.all.get(method)?.recipients ? to && addressKey(to) : content.recipients[id],
    ]);
    const manner = [template?.name, category, priority, Boolean(sensitive), onUncertain];
    const group = [owner, submission.request.digest?.key, userId, addresses, manner];
    const isMail = targets.some(({ method }) => method === 'email');
    const parties = isMail ? partiesOf(content) : [];
    // An address that the request gave stays, while the same one from the profile follows the profile.
    const given = profileId ? givenAddressFields(submission.request.user) : [];
    const own = ownWordsOf(submission.request);
    // Empty lists are left out, so that the key of a digest from format 9 still matches.
    return fingerprint([
      ...group,
      ...[parties, given, own].filter((each) => each.flat().length > 0),
    ]);
  }
}

/** A digest has one subject and body, so only the attachments of its requests' messages may differ. */
function ownWordsOf({ message }: Submission['request']): unknown[] {
  const { email, ...fields } = structured(message ?? {});
  const given = [
    ...Object.entries(fields),
    ...Object.entries({ ...email, attachments: undefined }).map(
      ([key, value]) => [`email.${key}`, value] as const,
    ),
  ];
  const present = given.filter(([, value]) => value !== undefined);
  return present.length > 0 ? [Object.fromEntries(present)] : [];
}

/** Whom a rendered mail is from, who else gets it, and who gets a reply that quotes it. */
function partiesOf({ message }: Content): string[][] {
  const { from, replyTo, cc, bcc } = structured(message).email ?? {};
  return [from, replyTo, cc, bcc].map((field) =>
    [field ?? []]
      .flat()
      .map((address) => address.trim().toLowerCase())
      .filter(Boolean)
      .sort(),
  );
}

/** The new digest is a copy, since the transaction that adds members to it may be run again. */
function digestOf({ notification, submission }: Gatherable, first: Notification): Digest {
  const { key = '', windowSeconds = 0 } = submission.request.digest ?? {};
  const closesAt = notification.createdAt + Math.ceil(windowSeconds * 1000);
  const digest = { key, closesAt, memberIds: [first.id] };
  return { ...structuredClone(notification), ...ONLY_A_MEMBERS, digest };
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
