import { setTimeout } from 'node:timers/promises';
import { Logger, Module, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Settings } from '../config/settings.js';
import { OutboxModule } from '../outbox/outbox.module.js';
import { AuthModule } from '../http/auth/auth.module.js';
import { KeyRing } from '../http/auth/key-ring.js';
import { MessageHandler } from './message-handler.js';
import type { Transport } from './transport.js';

/** After this long, HTTP starts without the broker, which is tried until it answers. */
const BROKER_WAIT_MS = 3000;

/** Takes requests at TRANSPORT_URL, from when the store is ready until before it closes. */
@Module({ imports: [AuthModule, OutboxModule], providers: [MessageHandler] })
export class TransportModule implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly logger = new Logger('Transport');
  private server?: Transport;

  constructor(
    private readonly settings: Settings,
    private readonly keys: KeyRing,
    private readonly handler: MessageHandler,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const url = new URL(String(this.settings.transportUrl));
    const server = (this.server = await this.createServer(url));
    const listening = server.listen().then(
      // The rest of the URL can hold a password.
      () => this.logger.log(`Taking messages from ${url.protocol}//${url.host}`),
      (error: Error) => Promise.reject(new Error(`Cannot use TRANSPORT_URL: ${error.message}`)),
    );
    await Promise.race([listening, setTimeout(BROKER_WAIT_MS, undefined, { ref: false })]);
    listening.catch((error: Error) => this.server && this.logger.error(error.message));
  }

  async onModuleDestroy(): Promise<void> {
    const { server } = this;
    this.server = undefined;
    try {
      await server?.close();
    } catch (error) {
      // A broker that has gone away must not keep the sends in progress from being recorded.
      this.logger.warn(error);
    }
  }

  private async createServer(url: URL): Promise<Transport> {
    if (url.protocol === 'nats:') {
      return new (await import('./nats.server.js')).NatsServer(url, this.handler);
    }
    if (url.protocol !== 'tcp:') {
      return new (await import('./rabbitmq.server.js')).RabbitMqServer(url, this.handler);
    }
    if (this.keys.open) throw new Error('TRANSPORT_URL=tcp:// needs a key: set API_KEYS');
    if (!url.port) throw new Error('TRANSPORT_URL needs a port, as in tcp://127.0.0.1:3001');
    return new (await import('./tcp.server.js')).TcpServer(url, this.handler);
  }
}
