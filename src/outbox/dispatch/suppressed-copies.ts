import { Injectable } from '@nestjs/common';
import { objectionTo } from '../../consent/consent-rules.js';
import { ConsentService } from '../../consent/consent.service.js';
import type { Reason } from '../../notification/errors.js';
import type { Message } from '../../notification/message.js';
import { StrategyRegistry } from '../../notification/strategy-registry.js';
import type { Candidate } from './send-policy.js';

/**
 * Removes suppressed or unsubscribed addresses from `cc` and `bcc`, so that the others get the
 * mail.
 */
@Injectable()
export class SuppressedCopies {
  constructor(
    private readonly strategies: StrategyRegistry,
    private readonly consent: ConsentService,
  ) {}

  /** The message as it may be sent, with a warning if anyone was left out. */
  async removeSuppressed(
    { notification: { category }, delivery: { method, copiesSent } }: Candidate,
    message: Message,
  ): Promise<{ message: Message; warning?: Reason }> {
    if (method !== 'email' || typeof message === 'string' || !message.email) return { message };
    if (copiesSent)
      return { message: { ...message, email: { ...message.email, cc: [], bcc: [] } } };
    const cc = [message.email.cc ?? []].flat();
    const bcc = [message.email.bcc ?? []].flat();
    const addresses = new Map<string, string>();
    for (const typed of [...cc, ...bcc]) addresses.set(typed, await this.addressIn(typed));

    const sendTo = (address: string) => ({ method, address, category });
    const facts = await this.consent.factsFor([...addresses.values()].map(sendTo));
    const stopped = new Map<string, string>();
    for (const [typed, address] of addresses) {
      const objection = objectionTo(sendTo(address), facts);
      if (objection) stopped.set(typed, `${address} (${objection.reason.code})`);
    }
    if (stopped.size === 0) return { message };

    const isAllowed = (typed: string) => !stopped.has(typed);
    const email = { ...message.email, cc: cc.filter(isAllowed), bcc: bcc.filter(isAllowed) };
    const names = [...new Set(stopped.values())].join(', ');
    return {
      message: { ...message, email },
      warning: { code: 'copies_suppressed', message: `Not sent to ${names}` },
    };
  }

  private async addressIn(typed: string): Promise<string> {
    try {
      return (await this.strategies.named('email').normalizeAddress?.(typed)) ?? typed;
    } catch {
      // The email strategy skips a blank address itself.
      return typed;
    }
  }
}
