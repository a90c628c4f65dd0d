import { Module } from '@nestjs/common';
import { HealthController } from './controllers/health.controller.js';

/** The routes that a process serves in any role. */
@Module({ controllers: [HealthController] })
export class ProbesModule {}
