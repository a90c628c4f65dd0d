import { Module } from '@nestjs/common';
import { ConsoleController } from './console.controller.js';

/** Serves the console's files. Its data comes from the public API, like any other client's. */
@Module({ controllers: [ConsoleController] })
export class ConsoleModule {}
