import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type {
  ChecksMessages,
  HasProviders,
  NormalizesAddresses,
  Preview,
  PreviewsMessages,
  ProviderCheck,
  ProviderHealth,
  Recipient,
  ResolvesRecipients,
} from '../../notification/capabilities.js';
import { NOTHING_TO_SHOW } from '../../notification/errors.js';
import type { Message } from '../../notification/message.js';
import type {
  NotificationStrategy,
  SendOptions,
  SendResult,
} from '../../notification/notification.strategy.js';
import { NOTIFICATION_OPTIONS } from '../../notification/tokens.js';
import { deviceAddress, type User } from '../../notification/user.js';
import { withWarning } from '../../notification/warning.js';
import { vendorsOf } from '../accounts.js';
import { providersOf } from '../create-providers.js';
import { FailoverProvider } from '../failover.provider.js';
import type { ChannelOptions } from '../options.js';
import { notConfigured, providersOrSandbox } from '../sandbox.provider.js';
import { anySent } from './any-sent.js';
import { checkForApns } from './apns/apns-payload.js';
import { normalizeDeviceAddress, targetsOf, type Route, type Target } from './devices.js';
import { checkForFcm } from './fcm/fcm-message.js';
import {
  isShown,
  pushContent,
  throwIfIssues,
  type Push,
  type PushContent,
} from './push-content.js';
import { PUSH_VENDORS, type PushOptions } from './vendors.js';
import { AllowedHosts } from './web-push/allowed-hosts.js';
import { checkForWebPush } from './web-push/web-push.provider.js';

const ROUTES: Record<Route, { settings: string; check: (content: PushContent) => void }> = {
  fcm: { settings: 'FCM_CREDENTIALS', check: checkForFcm },
  apns: { settings: 'APNS_KEY, APNS_KEY_ID, APNS_TEAM_ID and APNS_TOPIC', check: checkForApns },
  webpush: {
    settings: 'VAPID_PUBLIC_KEY, VAPID_PRIVATE_KEY and VAPID_SUBJECT',
    check: checkForWebPush,
  },
};

const BROWSERS_SKIPPED = {
  code: NOTHING_TO_SHOW,
  message: 'Browsers were skipped, as the push has no title or body',
};

/** Sends push notifications to phones and browsers, through FCM, APNs or Web Push by device. */
@Injectable()
export class PushNotificationStrategy
  implements
    NotificationStrategy,
    ResolvesRecipients,
    NormalizesAddresses,
    ChecksMessages,
    PreviewsMessages,
    HasProviders,
    OnApplicationShutdown
{
  /** Each route has its own circuit breaker, so an APNs outage never holds up Android. */
  private readonly routes: Record<Route, FailoverProvider<Push>>;
  private readonly unconfigured = new Set<Route>();
  private readonly hosts: AllowedHosts;

  constructor(@Inject(NOTIFICATION_OPTIONS) options: ChannelOptions & { push?: PushOptions } = {}) {
    const configured = providersOf(vendorsOf<Push>('push', PUSH_VENDORS, options), options);
    const open = (route: Route) => {
      const own = configured.filter(({ name }) => name === route);
      const providers = providersOrSandbox('push', own, describe, options);
      if (providers.length === 0) this.unconfigured.add(route);
      return new FailoverProvider(providers, options);
    };
    this.hosts = new AllowedHosts(options.push?.webPush?.allowedHosts);
    this.routes = { fcm: open('fcm'), apns: open('apns'), webpush: open('webpush') };
  }

  /** Sends to every device, and resolves if any of them was reached. */
  async send(user: User, message: Message, options: SendOptions = {}): Promise<SendResult> {
    const { targets, content, warning } = this.prepare(user, message);
    const result = await anySent(targets, options, ({ route, device }, ownOptions) =>
      this.routes[route].send({ device, content }, ownOptions),
    );
    return withWarning(result, warning);
  }

  recipients(user: User): Recipient[] {
    return this.targets(user).map(({ to, route, device }) => ({
      to,
      route,
      user: { devices: [device] },
    }));
  }

  normalizeAddress(address: string): string {
    return normalizeDeviceAddress(address);
  }

  check(user: User, message: Message): void {
    this.prepare(user, message);
  }

  preview(user: User, message: Message): Preview {
    return { content: { ...this.prepare(user, message).content } };
  }

  providers(): ProviderHealth[] {
    return Object.entries(this.routes).flatMap(([route, chain]) =>
      chain.health().map((health) => ({ ...health, route })),
    );
  }

  async verify(): Promise<ProviderCheck[]> {
    const checks = Object.entries(this.routes).map(async ([route, chain]) =>
      (await chain.checkEach()).map((check) =>
        check.provider === route ? check : { ...check, detail: `${route}: ${check.detail}` },
      ),
    );
    return (await Promise.all(checks)).flat();
  }

  async onApplicationShutdown(): Promise<void> {
    await Promise.all(Object.values(this.routes).map((chain) => chain.close()));
  }

  private prepare(user: User, message: Message) {
    const all = this.targets(user);
    const content = pushContent(message);
    // Safari withdraws its permission from a site whose pushes show nothing.
    const apps = all.filter(({ route }) => route !== 'webpush');
    const targets = isShown(content) || apps.length === 0 ? all : apps;
    for (const route of new Set(targets.map(({ route }) => route))) ROUTES[route].check(content);
    return {
      targets,
      content,
      warning: targets.length < all.length ? BROWSERS_SKIPPED : undefined,
    };
  }

  private targets(user: User): Target[] {
    const targets = targetsOf(user, this.hosts);
    const unroutable = targets.filter(({ route }) => this.unconfigured.has(route));
    const issues = unroutable.flatMap(({ route, path }) =>
      notConfigured(`${route} push`, ROUTES[route].settings).issues.map(({ message }) => ({
        path,
        message,
      })),
    );
    throwIfIssues(issues, 'channel_not_configured');
    return targets;
  }
}

function describe({ device, content }: Push): Preview & { to: string } {
  return { to: deviceAddress(device), content: { ...content } };
}
