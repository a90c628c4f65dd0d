import { Module } from '@nestjs/common';
import { FirstStartKey } from './first-start-key.js';
import { Gatekeeper } from './gatekeeper.js';
import { KeyRing } from './key-ring.js';
import { RateLimiter } from './rate-limiter.js';

@Module({
  providers: [FirstStartKey, Gatekeeper, KeyRing, RateLimiter],
  exports: [KeyRing, RateLimiter],
})
export class AuthModule {}
