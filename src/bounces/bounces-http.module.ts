import { Module } from '@nestjs/common';
import { BouncesController } from './bounces.controller.js';
import { BouncesModule } from './bounces.module.js';

@Module({
  imports: [BouncesModule],
  controllers: [BouncesController],
})
export class BouncesHttpModule {}
