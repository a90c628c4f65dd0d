import { Module } from '@nestjs/common';
import { ConsentModule } from '../consent/consent.module.js';
import { OutboxModule } from '../outbox/outbox.module.js';
import { ImportsController } from './imports.controller.js';
import { UsersController } from './users.controller.js';
import { UsersModule } from './users.module.js';

@Module({
  imports: [ConsentModule, OutboxModule, UsersModule],
  controllers: [UsersController, ImportsController],
})
export class UsersHttpModule {}
