import { Module } from '@nestjs/common';
import { OutboxModule } from '../outbox/outbox.module.js';
import { DeliveryLog } from './delivery-log.js';

@Module({ imports: [OutboxModule], providers: [DeliveryLog] })
export class TelemetryModule {}
