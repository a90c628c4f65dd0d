import { Inject, Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  EMAIL_STRATEGY,
  EmailNotificationStrategy,
  NotificationModule,
  NotificationService,
  PUSH_STRATEGY,
  PushNotificationStrategy,
  SendError,
  SMS_STRATEGY,
  SmsNotificationStrategy,
} from '../../src/index.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { until } from '../support/until.js';

// The core must load none of the service's machinery.
jest.mock('../../src/storage/sqlite/driver.js', () => forbidden());
jest.mock('kysely', () => forbidden());
jest.mock('pg', () => forbidden());
jest.mock('fastify', () => forbidden());

function forbidden() {
  throw new Error('The strategy core loaded a database or an HTTP server');
}

const ada = { name: 'Ada', email: 'ada@example.com', phone: '+12025550143' };

it.each([
  [{ text: 'x', emial: { cc: 'bo@example.com' } }, 'message.emial: Unknown field'],
  [{ text: 'x', sms: { txt: 'y' } }, 'message.sms.txt: Unknown field'],
])('refuses a misspelt part in %j', async (message, problem) => {
  await expect(new EmailNotificationStrategy().send(ada, message)).rejects.toThrow(problem);
});

@Injectable()
class Orders {
  constructor(
    readonly notifications: NotificationService,
    readonly email: EmailNotificationStrategy,
    @Inject(SMS_STRATEGY) readonly sms,
  ) {}
}

@Injectable()
class Billing {
  constructor(readonly notifications: NotificationService) {}
}

@Injectable()
class ChatRoom {
  readonly lines = [];
}

@Module({ providers: [ChatRoom], exports: [ChatRoom] })
class ChatModule {}

@Injectable()
class ChatStrategy {
  constructor(private readonly room: ChatRoom) {}

  async send(user, message) {
    this.room.lines.push(`${user.name}: ${message}`);
  }
}

let smtp, twilio, channels, app;

beforeEach(async () => {
  [smtp, twilio] = await Promise.all([startSmtpFake(), startTwilioFake()]);
  channels = {
    email: { from: 'shop@example.com', smtp: [smtp.options] },
    sms: { twilio: [twilio.options] },
  };
});

afterEach(async () => {
  await app?.close();
  app = undefined;
  await Promise.all([smtp.close(), twilio.close()]);
});

async function start(notificationModule) {
  @Module({ imports: [notificationModule], providers: [Orders, Billing] })
  class AppModule {}
  app = await NestFactory.createApplicationContext(AppModule, {
    logger: false,
    abortOnError: false,
  });
  return app.get(Orders);
}

it('sends a real mail, switches strategy and sends a real SMS', async () => {
  const { notifications, email, sms } = await start(NotificationModule.forRoot(channels));
  notifications.setStrategy(email);
  await notifications.notify(ada, 'By mail');
  notifications.setStrategy(sms);
  await notifications.notify(ada, 'By phone');

  expect(smtp.mails).toMatchObject([{ to: [ada.email], raw: expect.stringContaining('By mail') }]);
  expect(twilio.messages).toMatchObject([{ to: ada.phone, body: 'By phone' }]);
});

it('injects the same strategy by class and by token', async () => {
  await start(NotificationModule.forRoot());
  expect(app.get(EMAIL_STRATEGY)).toBe(app.get(EmailNotificationStrategy));
  expect(app.get(SMS_STRATEGY)).toBe(app.get(SmsNotificationStrategy));
  expect(app.get(PUSH_STRATEGY)).toBe(app.get(PushNotificationStrategy));
});

it('takes its options from a factory, and a class strategy with its dependency', async () => {
  const { notifications } = await start(
    NotificationModule.forRootAsync({
      imports: [ChatModule],
      inject: [ChatRoom],
      useFactory: async (room) => ({
        ...channels,
        defaultMethod: 'SMS',
        strategies: {
          chat: ChatStrategy,
          note: async (_, text) => void room.lines.push(text),
        },
      }),
    }),
  );
  await notifications.using('Chat').notify(ada, 'Hi');
  await notifications.using('note').notify(ada, 'Hi');
  await notifications.notify(ada, 'By default');

  expect(app.get(ChatRoom).lines).toEqual(['Ada: Hi', 'Hi']);
  expect(twilio.messages).toMatchObject([{ body: 'By default' }]);
});

it('takes strategies of your own in forRoot, and lists them for an unknown name', async () => {
  const strategies = { chat: ChatStrategy, pager: async () => ({ providerMessageId: 'p-1' }) };
  const { notifications } = await start(
    NotificationModule.forRoot({ imports: [ChatModule], strategies }),
  );
  expect(await notifications.using('chat').notify(ada, 'Hi')).toEqual({});
  expect(await notifications.using('pager').notify(ada, 'Hi')).toEqual({
    providerMessageId: 'p-1',
  });
  expect(() => notifications.using('fax')).toThrow('email, sms, push, chat, pager');
});

it('checks what a strategy of your own gives, and leaves a program its members and errors', async () => {
  class Outage extends Error {}
  class Pager {
    #outcomes = [];
    expect(outcome) {
      this.#outcomes.push(outcome);
    }
    recipients(user) {
      return [{ to: 7, user }];
    }
    send() {
      const outcome = this.#outcomes.shift();
      if (outcome instanceof Error) throw outcome;
      return outcome;
    }
  }
  const { notifications } = await start(
    NotificationModule.forRoot({ strategies: { pager: Pager } }),
  );
  const pager = notifications.named('pager');
  const notify = (outcome) => (
    pager.expect(outcome),
    notifications.using('pager').notify(ada, 'Hi')
  );
  const sound = new SendError('gone', 'left', 'Has left');

  expect(pager).toBeInstanceOf(Pager);
  expect(pager.check).toBeUndefined();
  expect(pager.recipients(ada)).toEqual([{ to: '7', user: ada }]);
  expect(await notify('OK')).toEqual({});
  expect(await notify({ providerMessageId: 7, cost: 2 })).toEqual({
    providerMessageId: '7',
    cost: 2,
  });
  await expect(notify(new Outage())).rejects.toBeInstanceOf(Outage);
  await expect(notify(sound)).rejects.toBe(sound);
  await expect(
    notify(new SendError('retryable', 'busy', 'Busy', { retryAfterMs: '500' })),
  ).rejects.toMatchObject({ details: { retryAfterMs: 500 } });
});

it('does not start with a strategy that cannot send, or an unknown default', async () => {
  await expect(start(NotificationModule.forRoot({ strategies: { chat: {} } }))).rejects.toThrow(
    'Strategy "chat"',
  );
  await expect(start(NotificationModule.forRoot({ defaultMethod: 'fax' }))).rejects.toThrow(
    '"fax"',
  );
});

it("keeps one class's choice of strategy from another's", async () => {
  const orders = await start(NotificationModule.forRoot(channels));
  orders.notifications.setStrategy('sms');
  expect(await app.get(Billing).notifications.notify(ada, 'Hi')).toMatchObject({
    provider: 'smtp',
  });
  expect(await orders.notifications.notify(ada, 'Hi')).toMatchObject({ provider: 'twilio' });
});

it('never crosses channels in 1,000 sends at once', async () => {
  const { notifications } = await start(NotificationModule.forRoot(channels));
  const sends = Array.from({ length: 1000 }, (_, n) => ({
    method: n % 2 ? 'sms' : 'email',
    user: { email: `user${n}@example.com`, phone: `+1202555${String(n).padStart(4, '0')}` },
    text: `Number ${n}`,
  }));
  await Promise.all(
    sends.map(({ method, user, text }, n) => {
      if (n % 3) return notifications.using(method).notify(user, text);
      notifications.setStrategy(method);
      return notifications.notify(user, text);
    }),
  );

  const asked = (wanted, field) =>
    sends
      .filter(({ method }) => method === wanted)
      .map(({ user, text }) => `${user[field]} ${text}`);
  const mails = smtp.mails.map(({ to, raw }) => `${to.join()} ${raw.split('\r\n\r\n')[1].trim()}`);
  expect(mails.sort()).toEqual(asked('email', 'email').sort());
  expect(twilio.messages.map(({ to, body }) => `${to} ${body}`).sort()).toEqual(
    asked('sms', 'phone').sort(),
  );
});

it('lets go of its connections when the app closes', async () => {
  const { notifications } = await start(NotificationModule.forRoot(channels));
  await notifications.notify(ada, 'Hi');
  expect(smtp.openConnections()).toBe(1);
  await app.close();
  await until(() => smtp.openConnections() === 0);
});
