import { Controller, Get, type OnModuleDestroy } from '@nestjs/common';
import { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { Problem } from '../http/problem.js';
import { Database } from '../storage/database.js';

const healthSchema = z.object({ status: z.literal('ok') }).meta({ id: 'Health' });
const OK = { status: 'ok' };

@Controller('health')
export class HealthController implements OnModuleDestroy {
  private draining = false;

  constructor(private readonly database: Database) {}

  @Get('live')
  @Endpoint({ access: 'public', summary: 'The process is running', returns: healthSchema })
  checkLiveness(): typeof OK {
    return OK;
  }

  @Get('ready')
  @Endpoint({
    access: 'public',
    summary: 'It can accept notifications',
    returns: healthSchema,
    problems: { 503: 'The database is unavailable, or the process is stopping' },
  })
  async checkReadiness(): Promise<typeof OK> {
    if (this.draining) throw new Problem(503, 'draining', 'The process is stopping');
    await this.database.ping();
    return OK;
  }

  onModuleDestroy(): void {
    this.draining = true;
  }
}
