import { Module } from '@nestjs/common';
import { StorageModule } from '../storage/storage.module.js';
import { HealthController } from './health.controller.js';
import { MetricsController } from './metrics.controller.js';
import { TelemetryModule } from './telemetry.module.js';

/** The routes that a process serves in any role. */
@Module({
  imports: [StorageModule, TelemetryModule],
  controllers: [HealthController, MetricsController],
})
export class ProbesModule {}
