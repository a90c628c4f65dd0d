import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox.module.js';
import { ReceiptsController } from './receipts.controller.js';

@Module({
  imports: [OutboxModule],
  controllers: [ReceiptsController],
})
export class ReceiptsHttpModule {}
