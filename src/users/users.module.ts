import { Module } from '@nestjs/common';
import { CategoryService } from './category.service.js';
import { PageFrame } from './pages/page-frame.js';
import { PreferenceService } from './preference.service.js';
import { SubscriptionService } from './subscription.service.js';
import { SuppressionService } from './suppression.service.js';
import { UnsubscribeLinks } from './unsubscribe-links.js';
import { UserImport } from './user-import.js';
import { UserService } from './user.service.js';

const SERVICES = [
  CategoryService,
  PageFrame,
  PreferenceService,
  SubscriptionService,
  SuppressionService,
  UnsubscribeLinks,
  UserImport,
  UserService,
];

@Module({ providers: SERVICES, exports: SERVICES })
export class UsersModule {}
