import { Connection, path } from './connection.js';
import type {
  BatchResult,
  BroadcastPage,
  BroadcastView,
  CategoryList,
  CategoryView,
  InboxToken,
  MemberPage,
  MembersAdded,
  MembersRemoved,
  NotificationPage,
  NotificationView,
  PreferencesLink,
  PreviewView,
  StrategiesView,
  TemplateList,
  TemplateView,
  TopicPage,
  UserView,
} from './server-types.js';
import type {
  BatchItem,
  BatchItemResult,
  BatchOptions,
  BroadcastRequest,
  CallOptions,
  CancelByKey,
  Device,
  NotificationQuery,
  NotifyClientOptions,
  NotifyOptions,
  NotifyRequest,
  PageQuery,
  Profile,
} from './types.js';

/** Calls a nest-notify service. It covers the routes that a service key may call. */
export class NotifyClient {
  private readonly connection: Connection;

  constructor(options: NotifyClientOptions) {
    this.connection = new Connection(options);
  }

  /**
   * Resolves once the notification is safely stored. With `waitSeconds` it resolves once it is sent
   * or the time is up, and throws a `NotSentError` if it ended with nothing sent.
   */
  async notify(request: NotifyRequest, options: NotifyOptions = {}): Promise<NotificationView> {
    const idempotencyKey = options.idempotencyKey ?? crypto.randomUUID();
    return this.connection.call('POST', '/notify', { ...options, idempotencyKey, body: request });
  }

  /**
   * Sends up to 1,000 notifications independently: each result has a `notification` or a `problem`.
   */
  async notifyBatch(items: BatchItem[], options: BatchOptions = {}): Promise<BatchItemResult[]> {
    const idempotencyKey = options.idempotencyKey ?? crypto.randomUUID();
    const results: BatchItemResult[] = [];
    // Each item has its key from the start, and keeps it when it is sent again without the others.
    let open = items.map((item, index) => ({
      index,
      item: { ...item, idempotencyKey: item.idempotencyKey ?? `${idempotencyKey}#${index}` },
    }));
    const body = () => ({ notifications: open.map(({ item }) => item) });

    await this.connection.call<BatchResult>('POST', '/notify/batch', {
      ...options,
      idempotencyKey,
      body: body(),
      remainder(answer) {
        for (const [at, { index, item }] of open.entries()) {
          const result = answer.results[at];
          if (result) results[index] = { ...result, idempotencyKey: item.idempotencyKey };
        }
        open = open.filter(({ index }) => results[index]?.status === 503);
        return open.length > 0 ? body() : undefined;
      },
    });
    return results;
  }

  /** What a request would send. Nothing is stored or sent. */
  async preview(request: NotifyRequest, options?: CallOptions): Promise<PreviewView> {
    return this.connection.call('POST', '/notify/preview', { ...options, body: request });
  }

  async getNotification(id: string, options?: CallOptions): Promise<NotificationView> {
    return this.connection.call('GET', path`/notifications/${id}`, options);
  }

  /** One page, newest first. */
  async listNotifications(
    query: NotificationQuery = {},
    options?: CallOptions,
  ): Promise<NotificationPage> {
    return this.connection.call('GET', '/notifications', { ...options, query });
  }

  /** Every match, newest first. A page of `limit` is fetched when the one before is used up. */
  async *notifications(
    query: NotificationQuery = {},
    options?: CallOptions,
  ): AsyncGenerator<NotificationView, void> {
    let { cursor } = query;
    do {
      const { items, nextCursor } = await this.listNotifications({ ...query, cursor }, options);
      yield* items;
      cursor = nextCursor ?? undefined;
    } while (cursor);
  }

  /** Cancels what has not left. */
  async cancel(id: string, options?: CallOptions): Promise<NotificationView> {
    return this.connection.call('POST', path`/notifications/${id}/cancel`, options);
  }

  /** Cancels the unsent deliveries of all this service's notifications with the cancel key. */
  async cancelByKey(which: CancelByKey, options?: CallOptions): Promise<{ canceled: number }> {
    return this.connection.call('POST', '/notifications/cancel', { ...options, body: which });
  }

  /** Sends again what failed, or only the delivery named. */
  async retry(
    id: string,
    { deliveryId, ...options }: CallOptions & { deliveryId?: string } = {},
  ): Promise<NotificationView> {
    const call = { ...options, query: { deliveryId }, once: true };
    return this.connection.call('POST', path`/notifications/${id}/retry`, call);
  }

  /** Sends to each member of a topic. Resolves once the broadcast is safely stored. */
  async broadcast(request: BroadcastRequest, options: BatchOptions = {}): Promise<BroadcastView> {
    const idempotencyKey = options.idempotencyKey ?? crypto.randomUUID();
    return this.connection.call('POST', '/broadcasts', {
      ...options,
      idempotencyKey,
      body: request,
    });
  }

  async getBroadcast(id: string, options?: CallOptions): Promise<BroadcastView> {
    return this.connection.call('GET', path`/broadcasts/${id}`, options);
  }

  /** One page, newest first. */
  async listBroadcasts(query: PageQuery = {}, options?: CallOptions): Promise<BroadcastPage> {
    return this.connection.call('GET', '/broadcasts', { ...options, query });
  }

  /** Cancels what has not left. */
  async cancelBroadcast(id: string, options?: CallOptions): Promise<BroadcastView> {
    return this.connection.call('POST', path`/broadcasts/${id}/cancel`, options);
  }

  /** Adds up to 10,000 users, and creates the topic if it does not exist. */
  async addMembers(
    topic: string,
    userIds: (string | number)[],
    options?: CallOptions,
  ): Promise<MembersAdded> {
    const call = { ...options, body: { userIds } };
    return this.connection.call('POST', path`/topics/${topic}/members`, call);
  }

  /** Up to 10,000. */
  async removeMembers(
    topic: string,
    userIds: (string | number)[],
    options?: CallOptions,
  ): Promise<MembersRemoved> {
    const call = { ...options, body: { userIds } };
    return this.connection.call('DELETE', path`/topics/${topic}/members`, call);
  }

  /** One page of user ids. */
  async listMembers(
    topic: string,
    query: PageQuery = {},
    options?: CallOptions,
  ): Promise<MemberPage> {
    return this.connection.call('GET', path`/topics/${topic}/members`, { ...options, query });
  }

  /** Every member's id. A page is fetched when the one before is used up. */
  async *members(topic: string, options?: CallOptions): AsyncGenerator<string, void> {
    let cursor: string | undefined;
    do {
      const { items, nextCursor } = await this.listMembers(topic, { limit: 5000, cursor }, options);
      yield* items;
      cursor = nextCursor ?? undefined;
    } while (cursor);
  }

  /** One page of the topics that have members, or with `userId` of one user's. */
  async listTopics(
    query: PageQuery & { userId?: string } = {},
    options?: CallOptions,
  ): Promise<TopicPage> {
    return this.connection.call('GET', '/topics', { ...options, query });
  }

  async listCategories(options?: CallOptions): Promise<CategoryList> {
    return this.connection.call('GET', '/categories', options);
  }

  async getCategory(name: string, options?: CallOptions): Promise<CategoryView> {
    return this.connection.call('GET', path`/categories/${name}`, options);
  }

  async listStrategies(options?: CallOptions): Promise<StrategiesView> {
    return this.connection.call('GET', '/strategies', options);
  }

  async listTemplates(options?: CallOptions): Promise<TemplateList> {
    return this.connection.call('GET', '/templates', options);
  }

  async getTemplate(
    name: string,
    { version, ...options }: CallOptions & { version?: number } = {},
  ): Promise<TemplateView> {
    return this.connection.call('GET', path`/templates/${name}`, {
      ...options,
      query: { version },
    });
  }

  async getUser(id: string, options?: CallOptions): Promise<UserView> {
    return this.connection.call('GET', path`/users/${id}`, options);
  }

  /** Stores a user, replacing any existing profile. */
  async putUser(id: string, profile: Profile, options?: CallOptions): Promise<UserView> {
    return this.connection.call('PUT', path`/users/${id}`, { ...options, body: profile });
  }

  /** Changes some fields; `null` clears one. */
  async patchUser(id: string, changes: Profile, options?: CallOptions): Promise<UserView> {
    return this.connection.call('PATCH', path`/users/${id}`, { ...options, body: changes });
  }

  /** Also cancels what is unsent, and erases the user from history. */
  async deleteUser(id: string, options?: CallOptions): Promise<void> {
    return this.connection.call('DELETE', path`/users/${id}`, options);
  }

  /** Registers a device, taking it from any earlier owner. */
  async addDevice(userId: string, device: Device, options?: CallOptions): Promise<UserView> {
    const call = { ...options, body: device };
    return this.connection.call('POST', path`/users/${userId}/devices`, call);
  }

  /** Takes the device, or just its token or endpoint. */
  async removeDevice(
    userId: string,
    device: Device | string,
    options?: CallOptions,
  ): Promise<void> {
    const which = typeof device === 'string' ? { query: { address: device } } : { body: device };
    return this.connection.call('DELETE', path`/users/${userId}/devices`, { ...options, ...which });
  }

  /**
   * Creates a token for the user's browser. It opens only their inbox, for 15 minutes by default.
   */
  async createInboxToken(
    userId: string,
    { ttlSeconds, ...options }: CallOptions & { ttlSeconds?: number } = {},
  ): Promise<InboxToken> {
    const call = { ...options, body: { ttlSeconds } };
    return this.connection.call('POST', path`/users/${userId}/inbox-token`, call);
  }

  /** A link to the user's preference page, for your own settings page. */
  async createPreferencesLink(userId: string, options?: CallOptions): Promise<PreferencesLink> {
    return this.connection.call('POST', path`/users/${userId}/preferences-link`, options);
  }
}
