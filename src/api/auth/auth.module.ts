import { Module } from '@nestjs/common';
import { InboxModule } from '../../inbox/inbox.module.js';
import { InboxGate } from '../inbox/inbox-gate.js';
import { FirstStartKey } from './first-start-key.js';
import { Gatekeeper } from './gatekeeper.js';
import { KeyRing } from './key-ring.js';
import { RateLimiter } from './rate-limiter.js';

@Module({
  imports: [InboxModule],
  providers: [FirstStartKey, Gatekeeper, InboxGate, KeyRing, RateLimiter],
  exports: [KeyRing, RateLimiter],
})
export class AuthModule {}
