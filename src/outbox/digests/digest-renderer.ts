import { setImmediate } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { InvalidInputError } from '../../notification/errors.js';
import type { Message } from '../../notification/message.js';
import { isSetupError } from '../../notification/plugin/send-outcome.js';
import type {
  Content,
  Notification,
  Target,
  TemplateVersions,
} from '../../notification/records.js';
import { NotificationRepository } from '../../storage/notification.repository.js';
import { TemplateLoader } from '../../templates/template-loader.js';
import { Planner } from '../accept/planner.js';
import { reasonOf, TargetPlanner } from '../accept/target-planner.js';
import { fallbackKey, isDigest, type Digest, type Rendering } from '../rules/digest-rules.js';
import { isWaiting } from '../rules/status.js';
import { inParts } from './parts.js';

interface Item {
  memberId: string;
  variables: Record<string, unknown>;
  message: Message | null;
  versions?: TemplateVersions;
}

/** Renders what a digest has gathered. It writes nothing, so no commit waits for it. */
@Injectable()
export class DigestRenderer {
  constructor(
    private readonly notifications: NotificationRepository,
    private readonly templates: TemplateLoader,
    private readonly planner: Planner,
    private readonly targets: TargetPlanner,
  ) {}

  /** What a stale digest would send if it were rendered now. */
  async draft(notification: Notification): Promise<Content | undefined> {
    if (!isDigest(notification) || !notification.digest.stale) return undefined;
    return (await this.render(notification))[0]?.content;
  }

  /** Returns several renderings if the items do not fit one message, such as an SMS. */
  async render(digest: Digest): Promise<Rendering[]> {
    const { memberIds } = digest.digest;
    const contents = await this.notifications.contents([digest.id, ...memberIds]);
    const former = contents.get(digest.id);
    if (!former?.digest) return [];

    // A member holds its own item until the digest has been rendered with it.
    const gathered = former.digest;
    let taken = 0;
    const items = memberIds.map((memberId): Item => {
      const own = contents.get(memberId)?.digest;
      const [{ items: all, messages, versions }, position] = own ? [own, 0] : [gathered, taken++];
      return {
        memberId,
        variables: all[position] ?? {},
        message: messages?.[position] ?? null,
        versions,
      };
    });
    const parts = await inParts(
      items,
      (some) => this.renderItems(digest, former, some),
      ({ refusal }) => !refusal,
    );
    return parts.map(({ result }) => result);
  }

  private async renderItems(digest: Digest, former: Content, some: Item[]): Promise<Rendering> {
    await setImmediate();
    const { name = '', version = 0 } = digest.template ?? {};
    const { variables, versions = { version } } = some.at(-1) ?? {};
    const user = former.digest?.user ?? {};
    const items = some.map((item) => item.variables);
    const given = some.map(({ message }) => message);
    const messages = given.some((message) => message !== null) ? given : undefined;
    const content: Content = {
      ...former,
      message: '',
      digest: { user, items, messages, versions },
    };
    const memberIds = some.map(({ memberId }) => memberId);
    try {
      const template = await this.templates.load(name, versions);
      const targets = [...digest.deliveries, ...digest.fallbacks.flat()];
      content.message = this.planner.render(template, content, targets, {
        user,
        variables,
        messages,
      });
      const waiting = digest.deliveries.filter(({ status }) => isWaiting(status));
      const [[, refusal] = []] = await this.refusals(waiting, content);
      const unfit = await this.refusals(digest.fallbacks.flat(), content);
      const skipped = new Map(
        unfit.map(([target, error]) => [fallbackKey(target), reasonOf(error)]),
      );
      return { memberIds, content, refusal, skipped };
    } catch (error) {
      if (error instanceof InvalidInputError) return { memberIds, content, refusal: error };
      throw error;
    }
  }

  /**
   * The targets that cannot take the message. A missing or broken strategy is left to fail its
   * send.
   */
  private async refusals(targets: Target[], content: Content) {
    const refusals: [Target, InvalidInputError][] = [];
    for (const method of new Set(targets.map((target) => target.method))) {
      const own = targets.filter((target) => target.method === method);
      refusals.push(...(await this.targets.refusals(own, content).catch(() => [])));
    }
    return refusals.filter(([, error]) => !isSetupError(error));
  }
}
