import { Module } from '@nestjs/common';
import { Gatekeeper } from './gatekeeper.js';
import { KeyRing } from './key-ring.js';
import { RateLimiter } from './rate-limiter.js';

@Module({ providers: [Gatekeeper, KeyRing, RateLimiter], exports: [KeyRing, RateLimiter] })
export class AuthModule {}
