import { Module } from '@nestjs/common';
import { InboxModule } from '../../inbox/inbox.module.js';
import { InboxAuthenticator } from '../../inbox/inbox-authenticator.js';
import { FirstStartKey } from './first-start-key.js';
import { Authenticator } from './authenticator.js';
import { KeyRing } from './key-ring.js';
import { RateLimiter } from './rate-limiter.js';

@Module({
  imports: [InboxModule],
  providers: [FirstStartKey, Authenticator, InboxAuthenticator, KeyRing, RateLimiter],
  exports: [KeyRing, RateLimiter],
})
export class AuthModule {}
