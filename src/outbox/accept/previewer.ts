import { Injectable } from '@nestjs/common';
import { iso } from '../../notification/clock.js';
import { structured } from '../../notification/message.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import { Database } from '../../storage/database.js';
import { SendPolicy } from '../dispatch/send-policy.js';
import { SuppressedCopies } from '../dispatch/suppressed-copies.js';
import { Throttles } from '../throttles/throttles.js';
import type { PreviewView } from '../views.schema.js';
import { Planner } from './planner.js';
import type { Submission } from './submission.js';

/** Shows what a request would send, by planning it and storing nothing. */
@Injectable()
export class Previewer {
  constructor(
    private readonly planner: Planner,
    private readonly policy: SendPolicy,
    private readonly copies: SuppressedCopies,
    private readonly throttles: Throttles,
    private readonly strategies: StrategyRegistry,
    private readonly database: Database,
  ) {}

  async preview(submission: Submission): Promise<PreviewView> {
    const plan = await this.planner.plan(submission);
    const { notification, content } = plan;
    const throttled = await this.throttles.objection({ ...plan, submission });
    const candidates = notification.deliveries.map((delivery) => ({ notification, delivery }));
    const rules = await this.policy.load(this.database, candidates);

    const deliveries: PreviewView['deliveries'] = [];
    for (const candidate of candidates) {
      const { id, method, to, job } = candidate.delivery;
      const recipient = content.recipients[id];
      if (!recipient || !job) continue;
      const { message } = await this.copies.removeSuppressed(candidate, content.message);
      const options = { unsubscribeUrl: content.unsubscribeUrl };
      const shown = (await this.strategies
        .named(method)
        .preview?.(recipient, message, options)) ?? {
        content: { ...structured(message) },
      };
      deliveries.push({
        method,
        to,
        ...shown,
        content: notification.sensitive ? null : shown.content,
        sendAt: iso(job.runAt),
        suppressed: throttled ?? rules.objection(candidate) ?? null,
      });
    }
    return { deliveries };
  }
}
