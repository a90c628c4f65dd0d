import { Module } from '@nestjs/common';
import { CategoryService } from './category.service.js';
import { ChoiceRepository } from './choice.repository.js';
import { ConsentService } from './consent.service.js';
import { PageFrame } from './pages/page-frame.js';
import { PreferenceService } from './preference.service.js';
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

@Module({ providers: [...SERVICES, ChoiceRepository], exports: SERVICES })
export class ConsentModule {}
