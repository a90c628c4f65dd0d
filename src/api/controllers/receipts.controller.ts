import { Controller, Post, Req, Res } from '@nestjs/common';
import { ApiHeader } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Callback } from '../../notification/capabilities.js';
import { Receipts } from '../../outbox/receipts.js';
import { Endpoint } from '../endpoint.js';
import { ApiForm } from '../openapi/decorators.js';
import { Problem } from '../problem.js';

/** Twilio logs an error for each incoming message that is not answered in its XML. */
const EMPTY_TWIML = '<?xml version="1.0" encoding="UTF-8"?><Response/>';

@Controller('receipts/twilio')
export class ReceiptsController {
  constructor(private readonly receipts: Receipts) {}

  @Post(['', 'status', 'inbound'])
  @Endpoint({
    access: 'public',
    form: true,
    produces: 'text/xml',
    summary: "Take Twilio's signed status callbacks and incoming STOP and START",
    problems: { 403: 'The signature does not match' },
  })
  @ApiHeader({ name: 'X-Twilio-Signature', required: true, description: 'Of the URL and the form' })
  @ApiForm({
    MessageSid: "Twilio's id of the message",
    MessageStatus: 'In a status callback: sent, delivered, undelivered or failed',
    ErrorCode: 'In a status callback: why it failed',
    From: 'In an incoming message: who wrote',
    Body: 'In an incoming message: its text',
  })
  async receiveTwilioCallback(
    @Req() { url, headers, body = {} }: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    if (!(await this.receipts.receive({ path: url, headers, form: body as Callback['form'] }))) {
      const detail = 'The signature does not match; check PUBLIC_URL and TWILIO_AUTH_TOKEN';
      throw new Problem(403, 'invalid_signature', detail);
    }
    reply.type('text/xml');
    return EMPTY_TWIML;
  }
}
