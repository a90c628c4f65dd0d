import { setTimeout } from 'node:timers/promises';
import {
  startDiscordFake,
  startSlackFake,
  startTeamsFake,
  startTelegramFake,
} from '../fakes/chat.js';
import { fcmError, startFcmFake } from '../fakes/fcm.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { closing } from '../support/cleanup.js';
import { roll } from './scale.js';

const CUT_OFF = ['hang', 'hang-after-keep', 'reset', 'reset-after-keep'];
export const FAULTS = {
  rcpt: ['hang', 'reset', { code: 451 }, { code: 550 }],
  data: [...CUT_OFF, { code: 452 }, { code: 554 }],
  sms: [
    ...CUT_OFF,
    { status: 400, code: 21614 },
    { status: 429, code: 20429 },
    { status: 503 },
    { status: 500, keep: true },
  ],
  push: ['hang', 'reset', fcmError(400, 'INVALID_ARGUMENT')],
  chat: ['hang', { status: 503 }, { status: 500 }],
};

/** A provider for each channel. They count the copies of each numbered notification, and fail at `faultRate`. */
export async function startProviders({ faultRate = 0, answerMs = 10 } = {}) {
  const asked = new Map();
  const faults = new Set();
  const reached = new Set();
  let answering = 0;

  async function decide(stage, number) {
    const key = `${stage} ${number}`;
    asked.set(key, (asked.get(key) ?? 0) + 1);
    reached.add(number);
    const place = roll(key, asked.get(key)) / faultRate;
    const fault = FAULTS[stage][Math.floor(place * FAULTS[stage].length)];
    if (fault) faults.add(`${stage} ${JSON.stringify(fault)}`);
    if (stage !== 'rcpt') {
      answering++;
      await setTimeout(answerMs);
      answering--;
    }
    return fault ?? 'accept';
  }

  const smtp = await closing(
    startSmtpFake({
      behave({ stage, address, mail }) {
        if (stage === 'rcpt' || stage === 'data') {
          return decide(stage, parseInt(address ?? mail.to[0]));
        }
      },
    }),
  );
  const twilio = await closing(
    startTwilioFake({ behave: ({ body }) => decide('sms', parseInt(body)) }),
  );

  const fcm = await closing(startFcmFake());
  const unlessAccepted = (action) => (action === 'accept' ? undefined : action);
  fcm.behaviour = ({ notification }) =>
    decide('push', parseInt(notification.body)).then(unlessAccepted);
  const starts = [startSlackFake, startDiscordFake, startTeamsFake, startTelegramFake];
  const chats = await Promise.all(starts.map((start) => closing(start())));
  for (const chat of chats) chat.behave = ({ text }) => decide('chat', parseInt(text));

  return {
    settings: Object.assign(
      { EMAIL_FROM: 'shop@example.com', ...fcm.env },
      ...[smtp, twilio, ...chats].map(({ settings }) => settings),
    ),
    /** The kinds of fault that have been dealt out. */
    faults,
    /** The notifications that a provider has heard of. */
    reached,
    /** Whether a provider holds a whole message that it has not yet answered. */
    midSend: () => answering > 0,
    copies() {
      const copies = new Map();
      const texts = [
        ...smtp.mails.map(({ to }) => to[0]),
        ...twilio.messages.map(({ body }) => body),
        ...fcm.messages.map(({ notification }) => notification.body),
        ...chats.flatMap(({ messages }) => messages.map(({ text }) => text)),
      ];
      for (const number of texts.map((text) => parseInt(text))) {
        copies.set(number, (copies.get(number) ?? 0) + 1);
      }
      return copies;
    },
  };
}
