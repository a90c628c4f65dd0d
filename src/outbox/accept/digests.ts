import { Injectable } from '@nestjs/common';
import { InvalidInputError } from '../../notification/errors.js';
import { LIMITS } from '../../notification/limits.js';
import { NotificationService } from '../../notification/notification.service.js';
import { addressKey } from '../../notification/user.js';
import type { Transaction } from '../../storage/database.js';
import { DigestRepository } from '../../storage/digest.repository.js';
import { newId } from '../../storage/ids.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import type { Content, Notification } from '../../notification/records.js';
import { TemplateService, type LoadedTemplate } from '../../templates/template.service.js';
import { Ledger } from '../ledger.js';
import { Refusal } from '../refusal.js';
import { entryOf } from './entry.js';
import { Planner, type Plan } from './planner.js';
import { fingerprint, type Submission } from './submission.js';

/**
 * A digest is an ordinary scheduled notification that is rendered anew whenever an item joins it.
 * So it needs nothing special to survive a restart, and nothing can go wrong when its window closes.
 */
@Injectable()
export class Digests {
  constructor(
    private readonly context: NotificationService,
    private readonly ledger: Ledger,
    private readonly planner: Planner,
    private readonly templates: TemplateService,
    private readonly groups: DigestRepository,
    private readonly notifications: NotificationRepository,
  ) {}

  /** Resolves with the caller's own notification, or with nothing if its idempotency key is taken. */
  async gather(trx: Transaction, plan: Plan, submission: Submission) {
    const { key = '', windowSeconds = 0 } = submission.request.digest ?? {};
    const { notification: planned } = plan;
    const group = groupOf(plan, key, this.context);
    const openId = await this.groups.lock(trx, group);

    const member: Notification = {
      ...planned,
      id: newId(planned.createdAt),
      status: 'scheduled',
      deliveries: [],
      standby: [],
      fallbackAt: undefined,
      timer: undefined,
      contentBytes: 0,
      digestId: planned.id,
    };
    const addMember = async () => (await this.ledger.add(trx, [{ notification: member }])).size > 0;

    const joined = await this.ledger.revise(trx, openId ? [openId] : [], async (found, now) => {
      const [open] = found.values();
      if (!open?.digest || open.status !== 'scheduled' || now >= open.digest.closesAt)
        return 'closed';
      const grown = await this.withItem(trx, open, plan);
      if (!grown) return 'closed';
      member.digestId = open.id;
      if (!(await addMember())) return 'key-taken';
      open.digest.memberIds.push(member.id);
      open.template = planned.template;
      await this.replaceContent(trx, open, grown);
      return 'joined';
    });
    if (joined !== 'closed') return joined === 'joined' ? member : undefined;

    if (!(await addMember())) return undefined;
    const closesAt = planned.createdAt + Math.ceil(windowSeconds * 1000);
    const digest = { key, closesAt, memberIds: [member.id] };
    await this.ledger.add(trx, [
      entryOf({ ...planned, idempotency: undefined, digest }, plan.content),
    ]);
    await this.groups.point(trx, group, planned.id, closesAt);
    return member;
  }

  /** Takes one of several members out of a digest that is locked and has not left. */
  async leaveOut(trx: Transaction, open: Notification, memberId: string): Promise<void> {
    const content = (await this.notifications.contents([open.id], trx)).get(open.id);
    if (!open.digest || !open.template || !content?.digest) return;
    const position = open.digest.memberIds.indexOf(memberId);
    const { name, version } = open.template;
    const template = await this.templates.load(name, { version, reader: trx });

    const shrunk = await this.rendered(
      open,
      content,
      content.digest.items.toSpliced(position, 1),
      template,
    );
    if (!shrunk) {
      const message = `The digest cannot be rendered without this item; cancel it whole (${open.id})`;
      throw new Refusal('nothing_to_cancel', message);
    }
    open.digest.memberIds.splice(position, 1);
    await this.replaceContent(trx, open, shrunk);
  }

  private async withItem(trx: Transaction, open: Notification, { content, template }: Plan) {
    const gathered = (await this.notifications.contents([open.id], trx)).get(open.id);
    if (!gathered?.digest || !content.digest || !template) return undefined;
    const items = [...gathered.digest.items, ...content.digest.items];
    const tooLarge =
      open.contentBytes + JSON.stringify(content.digest.items).length > LIMITS.bodyBytes;
    if (tooLarge || items.length > LIMITS.digestItems) return undefined;
    return this.rendered(open, gathered, items, template);
  }

  /** Gives nothing if these items make a message that cannot be sent: too long for an SMS, say. */
  private async rendered(
    { deliveries, standby }: Notification,
    former: Content,
    items: Record<string, unknown>[],
    template: LoadedTemplate,
  ): Promise<Content | undefined> {
    const user = former.digest?.user ?? {};
    const content = { ...former, digest: { user, items } };
    try {
      content.message = this.planner.render(template, content, user, items.at(-1));
      await this.planner.check([...deliveries, ...standby.flat()], content);
      return content;
    } catch (error) {
      if (error instanceof InvalidInputError) return undefined;
      throw error;
    }
  }

  private replaceContent(trx: Transaction, open: Notification, content: Content): Promise<void> {
    return this.notifications.replaceContent(trx, open.id, entryOf(open, content).content);
  }
}

/** Only what would be sent in the same way, to the same person, is gathered. */
function groupOf(
  { notification, targets, content }: Plan,
  key: string,
  context: NotificationService,
): string {
  const { owner, userId, template, category, priority, sensitive, onUncertain } = notification;
  const addresses = targets.map(({ id, step, method, to }) => [
    step,
    method,
    // A strategy that does not say whom it reaches may go by anything in the user.
    context.named(method).recipients ? to && addressKey(to) : content.recipients[id],
  ]);
  const manner = [template?.name, category, priority, Boolean(sensitive), onUncertain];
  return fingerprint([owner, key, userId, addresses, manner]);
}
