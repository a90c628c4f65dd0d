import fc from 'fast-check';
import { FAILURE_KINDS, SendError } from '../../notification/errors.js';
import { claim, lostInFlight, settle } from './delivery-rules.js';
import { jobsOf } from './jobs.js';
import { advance, cancel, startStep } from './notification-rules.js';
import { applyReceipt } from './receipt-rules.js';
import { isUnderWay, statusOf, wentOut } from './status.js';

const SEEDED = { seed: 20260101, numRuns: 300 };
const POLICY = { retryBaseMs: 1000, retryMaxAttempts: 3 };
const START = 1_800_000_000_000;
const copyOf = (value) => JSON.parse(JSON.stringify(value));

const plans = fc.record({
  // For each step, whether each of its deliveries has an address.
  steps: fc.array(
    fc.array(fc.oneof({ arbitrary: fc.constant(true), weight: 4 }, fc.boolean()), {
      minLength: 1,
      maxLength: 3,
    }),
    {
      minLength: 1,
      maxLength: 3,
    },
  ),
  onUncertain: fc.constantFrom('retry', 'stop'),
  fallbackAfterMs: fc.option(fc.integer({ min: 1, max: 5000 }), { nil: undefined }),
  lifetimeMs: fc.option(fc.integer({ min: 1, max: 20_000 }), { nil: undefined }),
});
const receiptStatuses = fc.constantFrom('sent', 'delivered', 'failed');
const events = fc.array(
  fc.record({
    type: fc.constantFrom(
      'work',
      'work',
      'work',
      'work',
      'work',
      'work',
      'receipt',
      'wait',
      'wait',
      'cancel',
    ),
    pick: fc.nat(),
    outcome: fc.constantFrom('sent', 'unconfirmed', 'crash', ...FAILURE_KINDS),
    receipt: receiptStatuses,
    ms: fc.nat(4000),
  }),
  { maxLength: 40, size: 'max' },
);

/** Plays the parts of the planner, the workers and the providers around one notification. */
function world({ steps, onUncertain, fallbackAfterMs, lifetimeMs }) {
  let now = START;
  const targets = steps.map((step, index) =>
    step.map((reachable, position) => ({
      id: `${index}.${position}`,
      method: `method${index}${position % 2}`,
      step: index,
      to: 'someone',
      unreachable: reachable ? undefined : { code: 'no_address', message: '' },
    })),
  );
  const notification = {
    priority: 'normal',
    onUncertain,
    fallbackAfterMs,
    expiresAt: lifetimeMs && now + lifetimeMs,
    deliveries: [],
    fallbacks: targets.slice(1),
  };
  startStep(notification, targets[0], now, now);
  advance(notification, now);

  function work(delivery, result) {
    if (delivery.claimedAt === undefined) return claim(delivery, now);
    const outcome = FAILURE_KINDS.includes(result)
      ? new SendError(result, result, result)
      : { providerMessageId: 'SM1', awaitsReceipt: result === 'unconfirmed' };
    const attempts = [{ startedAt: delivery.claimedAt, outcome: outcome.kind ?? 'sent' }];
    const report = result === 'crash' ? lostInFlight(delivery.claimedAt) : { outcome, attempts };
    settle(notification, delivery, report, POLICY, now);
  }

  function play({ type, pick = 0, outcome, receipt, ms }) {
    const { deliveries } = notification;
    const due = deliveries.filter(({ job }) => job?.runAt <= now);
    if (type === 'work' && due.length) work(due[pick % due.length], outcome);
    if (type === 'wait') now += ms;
    if (type === 'cancel') cancel(notification, { code: 'canceled', message: '' }, now);
    if (type === 'receipt') {
      applyReceipt(
        notification,
        deliveries[pick % deliveries.length],
        { status: receipt, providerMessageId: 'SM1' },
        1,
        now,
      );
    }
    advance(notification, now);
  }
  return { notification, play, now: () => now };
}

/** Checks `holds(before, after, now)` across every step of many random histories. */
function always(holds) {
  fc.assert(
    fc.property(plans, events, (plan, history) => {
      const { notification, play, now } = world(plan);
      return history.every((event) => {
        const before = copyOf(notification);
        play(event);
        return holds(before, notification, now(), event);
      });
    }),
    SEEDED,
  );
  return true;
}

function eachDelivery(holds) {
  return (before, after, now) =>
    before.deliveries.every((was, at) => holds(was, after.deliveries[at], after, now));
}

describe('the status rules', () => {
  it('never leave unfinished work without a job', () => {
    expect(
      always((_before, after) => {
        const hasJobs = jobsOf(after).length > 0;
        return (
          after.deliveries.every(({ status, job }) => !isUnderWay(status) || job) &&
          (after.finishedAt === undefined) === hasJobs &&
          (hasJobs || after.fallbacks.length === 0)
        );
      }),
    ).toBe(true);
  });

  it('never move a delivery backwards', () => {
    const next = {
      sent: ['sent', 'delivered', 'failed'],
      delivered: ['delivered'],
    };
    const forward = (was, is) => {
      if (isUnderWay(was.status)) return true;
      if (was.status === 'failed' && was.providerMessageId)
        return ['failed', 'delivered'].includes(is.status);
      return (next[was.status] ?? [was.status, 'sent', 'delivered']).includes(is.status);
    };
    expect(always(eachDelivery(forward))).toBe(true);
  });

  it('start no send after expiresAt', () => {
    expect(
      always(eachDelivery((_was, is, { expiresAt = Infinity }) => !(is.claimedAt >= expiresAt))),
    ).toBe(true);
  });

  it('try again only after a failure that allows it, and never after an uncertain one with stop', () => {
    const allowed = (_was, { attempts, claimedAt }, { onUncertain }) => {
      const followed = claimedAt === undefined ? attempts.slice(0, -1) : attempts;
      const retried = ['retryable', 'misconfigured', onUncertain === 'retry' && 'uncertain'];
      return (
        attempts.length <= POLICY.retryMaxAttempts &&
        followed.every(({ outcome }) => retried.includes(outcome))
      );
    };
    expect(always(eachDelivery(allowed))).toBe(true);
  });

  it('start a fallback only when all before it has failed, or its time has come', () => {
    expect(
      always((before, after, now) => {
        if (after.deliveries.length === before.deliveries.length) return true;
        const earlier = after.deliveries.slice(0, before.deliveries.length);
        if (earlier.some(({ status }) => status === 'delivered')) return false;
        return (
          now >= before.fallbackAt ||
          earlier.every(({ status }) => status === 'failed' || status === 'canceled')
        );
      }),
    ).toBe(true);
  });

  it('start nothing after a cancel', () => {
    expect(
      always((_before, after, _now, { type }) => {
        const stopped = after.deliveries.every(
          ({ status, withdrawn }) => !isUnderWay(status) || withdrawn,
        );
        return type !== 'cancel' || (stopped && after.fallbacks.length === 0);
      }),
    ).toBe(true);
  });

  it('change nothing when applied twice', () => {
    expect(
      always((_before, after, now) => {
        const again = copyOf(after);
        advance(again, now);
        return JSON.stringify(again) === JSON.stringify(after);
      }),
    ).toBe(true);
  });

  it('bring every notification to an end that tells whether anything went out', () => {
    fc.assert(
      fc.property(
        plans,
        events,
        fc.constantFrom('unconfirmed', 'crash', ...FAILURE_KINDS),
        (plan, history, outcome) => {
          const { notification, play, now } = world(plan);
          history.forEach(play);
          for (let turns = 0; turns < 100 && jobsOf(notification).length > 0; turns++) {
            const nextAt = Math.min(...jobsOf(notification).map(({ runAt }) => runAt));
            play({ type: 'wait', ms: Math.max(0, nextAt - now()) });
            play({ type: 'work', outcome });
          }
          expect(notification.finishedAt).toBeDefined();
          expect(['sent', 'delivered', 'partial'].includes(notification.status)).toBe(
            notification.deliveries.some(({ status }) => wentOut(status)),
          );
        },
      ),
      SEEDED,
    );
  });

  it("reach the same status whatever the order of receipts and the send's own answer", () => {
    const orders = fc.array(receiptStatuses, { minLength: 1, maxLength: 5 }).chain((receipts) => {
      const all = ['answer', ...receipts];
      return fc.shuffledSubarray(all, { minLength: all.length });
    });
    fc.assert(
      fc.property(orders, (order) => {
        const { notification, play } = world({ steps: [[true]], onUncertain: 'retry' });
        play({ type: 'work' });
        for (const receipt of order) {
          play(
            receipt === 'answer'
              ? { type: 'work', outcome: 'unconfirmed' }
              : { type: 'receipt', receipt },
          );
        }
        expect(notification.status).toBe(
          ['delivered', 'failed', 'sent'].find((status) => order.includes(status)),
        );
        expect(notification.deliveries[0].attempts).toHaveLength(1);
      }),
      SEEDED,
    );
  });
});

describe('statusOf', () => {
  it.each([
    ['email sent, sms queued', 'queued'],
    ['email sent, sms failed', 'partial'],
    ['email sent, sms delivered', 'sent'],
    ['sms delivered', 'delivered'],
    ['push failed, push sent', 'sent'],
    ['email failed, push failed, sms sent 1', 'sent'],
    ['email suppressed, sms suppressed 1', 'suppressed'],
    ['email suppressed, sms failed', 'failed'],
    ['email failed, sms expired 1', 'expired'],
  ])('%s is %s', (description, status) => {
    const deliveries = description.split(', ').map((each) => {
      const [method, state, step = 0] = each.split(' ');
      return { method, status: state, step: Number(step) };
    });
    expect(statusOf(deliveries)).toBe(status);
  });
});
