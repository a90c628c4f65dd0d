import { Module } from '@nestjs/common';
import { TelemetryModule } from './telemetry.module.js';
import { HealthController } from './health.controller.js';
import { MetricsController } from './metrics.controller.js';

/** The routes that a process serves in any role. */
@Module({ imports: [TelemetryModule], controllers: [HealthController, MetricsController] })
export class ProbesModule {}
