import { Module } from '@nestjs/common';
import { CategoriesController } from './categories.controller.js';
import { ConsentModule } from './consent.module.js';
import { PreferencesLinkController } from './preferences-link.controller.js';
import { PreferencesController } from './preferences.controller.js';
import { SuppressionsController } from './suppressions.controller.js';
import { UnsubscribeController } from './unsubscribe.controller.js';

@Module({
  imports: [ConsentModule],
  controllers: [
    CategoriesController,
    SuppressionsController,
    UnsubscribeController,
    PreferencesController,
    PreferencesLinkController,
  ],
})
export class ConsentHttpModule {}
