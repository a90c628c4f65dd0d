import { Module } from '@nestjs/common';
import { CategoryService } from '../consent/category.service.js';
import { PageFrame } from '../consent/pages/page-frame.js';
import { PreferenceService } from '../consent/preference.service.js';
import { SubscriptionService } from '../consent/subscription.service.js';
import { SuppressionService } from '../consent/suppression.service.js';
import { UnsubscribeLinks } from '../consent/unsubscribe-links.js';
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
