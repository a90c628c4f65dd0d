import { Body, Controller, Post } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { Bounces, type ReportCounts } from './bounces.js';
import { LIMITS } from '../notification/limits.js';
import { Endpoint } from '../http/endpoint.js';
import { Problem } from '../http/problem.js';

const readingSchema = z
  .object({
    found: z.int().describe('The bounces and complaints in the mail, one for each address'),
    matched: z.int().describe('How many of them matched a sent mail and its recipient'),
  })
  .meta({ id: 'BounceReading' });

const EXAMPLE = [
  'From: MAILER-DAEMON@example.com',
  'In-Reply-To: <01a2968e-9f3d-7000-8000-1452088a077a-1@example.com>',
  'Content-Type: multipart/report; report-type=delivery-status; boundary=part',
  '',
  '--part',
  'Content-Type: message/delivery-status',
  '',
  'Final-Recipient: rfc822; ada@example.com',
  'Action: failed',
  'Status: 5.1.1',
  '--part--',
].join('\r\n');

@ApiTags('Receipts')
@Controller('receipts/smtp')
export class BouncesController {
  constructor(private readonly bounces: Bounces) {}

  @Post()
  @Endpoint({
    access: 'admin',
    rawBytes: LIMITS.bodyBytes,
    summary: 'Take a bounce or a spam complaint, as the mail that came back',
    returns: readingSchema,
  })
  @ApiConsumes('message/rfc822')
  @ApiBody({
    description: 'The whole mail, with its headers',
    schema: { type: 'string', example: EXAMPLE },
  })
  receiveReport(@Body() mail?: Buffer): Promise<ReportCounts> {
    if (!mail?.length)
      throw Problem.plain(400, 'Send the whole mail as the body, as message/rfc822');
    return this.bounces.read(mail);
  }
}
