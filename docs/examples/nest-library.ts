import { Injectable, Module } from '@nestjs/common';
import { NotificationModule, NotificationService } from 'nest-notify';
import type { Message, NotificationStrategy, User } from 'nest-notify';

@Injectable()
class PrintStrategy implements NotificationStrategy {
  async send(user: User, message: Message) {
    console.log(`For ${user.name}:`, message);
  }
}

@Injectable()
export class Alerts {
  constructor(private readonly notifications: NotificationService) {}

  raise(user: User, method: string) {
    return this.notifications.using(method).notify(user, 'The disk is full');
  }
}

@Module({
  imports: [NotificationModule.forRoot({ strategies: { print: PrintStrategy } })],
  providers: [Alerts],
})
export class AlertsModule {}
