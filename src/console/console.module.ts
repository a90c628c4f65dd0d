import { Module } from '@nestjs/common';
import { ConsoleController } from './console.controller.js';
import { HomeController } from './home.controller.js';

/** Serves the console's files. Its data comes from the public API, like any other client's. */
@Module({ controllers: [HomeController, ConsoleController] })
export class ConsoleModule {}
