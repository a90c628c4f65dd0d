import { Controller, Get } from '@nestjs/common';
import { z } from 'zod';
import { CurrentCaller, type Caller } from './caller.js';
import { Endpoint } from '../endpoint.js';

const keySchema = z
  .object({ name: z.string(), role: z.enum(['sender', 'service', 'reader', 'admin']) })
  .meta({ id: 'Key' });

@Controller('keys')
export class KeysController {
  @Get('current')
  @Endpoint({ access: 'sender', summary: 'Tell whose key this is', returns: keySchema })
  getCurrentKey(@CurrentCaller() caller: Caller): Caller {
    return caller;
  }
}
