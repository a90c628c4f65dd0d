import { Module } from '@nestjs/common';
import { StorageModule } from '../storage/storage.module.js';
import { CategoryRepository } from './category.repository.js';
import { CategoryService } from './category.service.js';
import { ChoiceRepository } from './choice.repository.js';
import { ConsentService } from './consent.service.js';
import { PageFrame } from './pages/page-frame.js';
import { PreferenceService } from './preference.service.js';
import { SuppressionRepository } from './suppression.repository.js';
import { SuppressionService } from './suppression.service.js';
import { UnsubscribeLinks } from './unsubscribe-links.js';

const SERVICES = [
  CategoryService,
  ConsentService,
  PageFrame,
  PreferenceService,
  SuppressionService,
  UnsubscribeLinks,
];

@Module({
  imports: [StorageModule],
  providers: [CategoryRepository, SuppressionRepository, ...SERVICES, ChoiceRepository],
  exports: [...SERVICES, SuppressionRepository],
})
export class ConsentModule {}
