import { Module } from '@nestjs/common';
import { TelemetryModule } from '../telemetry/telemetry.module.js';
import { HealthController } from './controllers/health.controller.js';
import { MetricsController } from './controllers/metrics.controller.js';

/** The routes that a process serves in any role. */
@Module({ imports: [TelemetryModule], controllers: [HealthController, MetricsController] })
export class ProbesModule {}
