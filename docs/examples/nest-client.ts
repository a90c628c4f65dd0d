import { Injectable, Module } from '@nestjs/common';
import { NotifyClient, NotifyClientModule } from 'nest-notify-client';

@Injectable()
export class Orders {
  constructor(private readonly notifications: NotifyClient) {}

  ship(order: string, email: string) {
    return this.notifications.notify(
      { user: { email }, message: `Order ${order} has shipped` },
      { idempotencyKey: `order-${order}-shipped` },
    );
  }
}

@Module({
  imports: [
    NotifyClientModule.forRoot({
      baseUrl: process.env.NOTIFY_URL ?? 'http://localhost:3000',
      apiKey: process.env.NOTIFY_API_KEY,
    }),
  ],
  providers: [Orders],
})
export class OrdersModule {}
