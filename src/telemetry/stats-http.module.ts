import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { StatsController } from './stats.controller.js';

@Module({
  imports: [OutboxModule],
  controllers: [StatsController],
})
export class StatsHttpModule {}
