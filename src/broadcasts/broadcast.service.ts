import { Injectable } from '@nestjs/common';
import { pageOf } from '../http/paging.js';
import type { Broadcast } from '../notification/broadcast-record.js';
import { Clock } from '../notification/clock.js';
import { InvalidInputError, keyReused } from '../notification/errors.js';
import { Fingerprints } from '../outbox/accept/fingerprints.js';
import { checkResolvedRequest } from '../outbox/accept/planner.js';
import { requireTemplate, type ResolvedRequest } from '../outbox/accept/request-resolver.js';
import type { Submission } from '../outbox/accept/submission.js';
import { SandboxGuard } from '../outbox/sandbox-guard.js';
import { Database, StorageUnavailableError } from '../storage/database.js';
import { newId } from '../storage/ids.js';
import { firstPace } from './backpressure.js';
import { BroadcastCountRepository } from './broadcast-count.repository.js';
import { broadcastView } from './broadcast-view.js';
import { BroadcastWriter, stepAt } from './broadcast-writer.js';
import { BroadcastRepository } from './broadcast.repository.js';
import type { BroadcastPage, BroadcastRequest, BroadcastView } from './broadcast.schema.js';
import { MemberPlanner } from './member-planner.js';
import { TopicRepository, type Topic } from './topic.repository.js';

const DRY_RUN_MEMBERS = 20;

type BroadcastSubmission = Omit<Submission, 'request' | 'original'> &
  ResolvedRequest<BroadcastRequest>;

/** Accepts broadcasts, in a time that does not depend on their size, and reads them back. */
@Injectable()
export class BroadcastService {
  constructor(
    private readonly database: Database,
    private readonly writer: BroadcastWriter,
    private readonly broadcasts: BroadcastRepository,
    private readonly counts: BroadcastCountRepository,
    private readonly topics: TopicRepository,
    private readonly planner: MemberPlanner,
    private readonly fingerprints: Fingerprints,
    private readonly sandbox: SandboxGuard,
    private readonly clock: Clock,
  ) {}

  /** Accepts a broadcast. A returned broadcast is on disk. */
  async accept(submission: BroadcastSubmission): Promise<BroadcastView> {
    const { owner, idempotencyKey } = submission;
    try {
      return broadcastView(await this.store(submission), {}, this.clock.now());
    } catch (error) {
      // A repeated request gets its first answer even if it is no longer valid.
      if (!idempotencyKey || error instanceof StorageUnavailableError) throw error;
      const first = await this.broadcasts.findByKey(owner, idempotencyKey);
      if (!first) throw error;
      if (!this.fingerprints.match(first.idempotency ?? {}, submission)) throw keyReused();
      return this.view(first);
    }
  }

  async find(id: string): Promise<BroadcastView | undefined> {
    const broadcast = await this.broadcasts.find(id);
    return broadcast && this.view(broadcast);
  }

  async page(filter: { owner?: string; cursor?: string; limit: number }): Promise<BroadcastPage> {
    const found = await this.broadcasts.list({ ...filter, limit: filter.limit + 1 });
    const { items, nextCursor } = pageOf(found, filter.limit, ({ id }) => id);
    const counts = await this.counts.ofAll(items.map(({ id }) => id));
    return {
      items: items.map((each) => broadcastView(each, counts.get(each.id) ?? {}, this.clock.now())),
      nextCursor,
    };
  }

  private async view(broadcast: Broadcast): Promise<BroadcastView> {
    return broadcastView(broadcast, await this.counts.of(broadcast.id), this.clock.now());
  }

  private async store(submission: BroadcastSubmission): Promise<Broadcast> {
    const { topic: name, exclude = [], ...request } = submission.request;
    const seen = await this.topics.find(name);
    if (!seen) {
      throw InvalidInputError.at('topic', `Nobody was ever added to "${name}"`, 'unknown_topic');
    }
    const draft = this.draft(submission, seen);
    await this.planner.dryRun(draft, request, await this.topics.members(seen, '', DRY_RUN_MEMBERS));

    return this.database.write(async (trx) => {
      // Under the lock, the topic's version and size name exactly the members of this moment.
      const [{ version, size } = seen] = await this.topics.lock(trx, [name]);
      const excluded = await this.topics.membersAmong(trx, { name, version }, exclude);
      const broadcast = { ...draft, topic: { name, version }, total: size - excluded.size };
      if (!(await this.writer.add(trx, broadcast, JSON.stringify(request)))) throw keyReused();
      await this.broadcasts.exclude(trx, broadcast.id, [...excluded]);
      return broadcast;
    });
  }

  private draft(submission: BroadcastSubmission, topic: Topic): Broadcast {
    const { request, owner, strategies, requestId, idempotencyKey: key } = submission;
    const methods = strategies.first.map(({ method }) => method);
    const { priority = 'low', category, metadata, cancelKey, sendAt, expiresAt } = request;
    const { fallback = [] } = request;
    const loaded = requireTemplate(submission);
    const now = this.clock.now();
    checkResolvedRequest(request, now);
    const broadcast: Broadcast = {
      id: newId(now),
      owner,
      createdAt: now,
      topic,
      total: topic.size,
      methods,
      channels: this.sandbox.snapshot([...methods, ...fallback]),
      hasFallback: fallback.length > 0,
      priority,
      template: loaded && { name: loaded.name, ...loaded.versions },
      category,
      metadata,
      cancelKey,
      sendAt,
      expiresAt,
      pace: firstPace(now),
      idempotency: key ? { key, ...this.fingerprints.of(submission) } : undefined,
      requestId,
    };
    stepAt(broadcast, Math.max(sendAt ?? 0, now), now);
    return broadcast;
  }
}
