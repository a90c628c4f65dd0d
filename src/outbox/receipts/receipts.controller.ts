import { parse as parseForm } from 'node:querystring';
import { Controller, Logger, Param, Post, Req, Res } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiHeader, ApiParam } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { allVendors } from '../../channels/channels.js';
import { Settings } from '../../config/settings.js';
import { Endpoint } from '../../http/endpoint.js';
import { ApiForm } from '../../http/openapi-decorators.js';
import { Problem } from '../../http/problem.js';
import type { Callback } from '../../notification/capabilities.js';
import { Clock } from '../../notification/clock.js';
import { SendError } from '../../notification/errors.js';
import { LIMITS } from '../../notification/limits.js';
import { Receipts } from './receipts.js';

const CALLBACK = { access: 'public', rawBytes: LIMITS.callbackBytes } as const;
const UNSIGNED = { 403: 'The signature does not match' };
const WARNING_INTERVAL_MS = 60_000;
const POSTMARK_EVENT = {
  RecordType: 'Delivery',
  MessageID: '883953f4-6105-42a2-a16a-77a8eac79483',
  Recipient: 'ada@example.com',
};

@Controller('receipts')
export class ReceiptsController {
  private readonly logger = new Logger(ReceiptsController.name);
  private readonly warnedAt = new Map<string, number>();

  constructor(
    private readonly receipts: Receipts,
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {}

  @Post(':provider')
  @Endpoint({
    ...CALLBACK,
    produces: 'text/plain',
    summary: "Take a provider's signed reports of what was delivered, bounced or complained about",
    problems: { ...UNSIGNED, 404: 'No provider of this name sends reports' },
  })
  @ApiParam({ name: 'provider', description: 'As in EMAIL_PROVIDERS or SMS_PROVIDERS' })
  @ApiConsumes('*/*')
  @ApiBody({
    required: false,
    description: "In the provider's own format, byte for byte as it signed it",
    schema: { type: 'string', example: JSON.stringify(POSTMARK_EVENT) },
  })
  async receiveCallback(
    @Param('provider') name: string,
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    const vendor = allVendors(this.settings.channels).find((each) => each.name === name);
    if (!vendor?.receipts) throw Problem.plain(404, 'No provider of this name sends reports');
    const { options, signsUrl, answer = { type: 'text/plain', body: 'OK' } } = vendor.receipts;

    const callback = callbackOf(request);
    if (!(await this.receipts.receive(callback).catch(askToRetry))) {
      const setting = vendor.settings[options[0]]?.name;
      const suspects = [...(signsUrl ? ['PUBLIC_URL'] : []), setting].join(' and ');
      const detail = `${UNSIGNED[403]}; ${vendor.receipts.diagnose?.(callback) ?? `check ${suspects}`}`;
      this.warn(`A callback to /receipts/${name} was refused. ${detail}`);
      throw new Problem(403, 'invalid_signature', detail);
    }
    reply.type(answer.type);
    return answer.body;
  }

  /** The same route, under the paths that Twilio accounts already hold. */
  @Post(['twilio', 'twilio/status', 'twilio/inbound'])
  @Endpoint({
    ...CALLBACK,
    produces: 'text/xml',
    summary: "Take Twilio's signed status callbacks and incoming STOP and START",
    problems: UNSIGNED,
  })
  @ApiHeader({ name: 'X-Twilio-Signature', required: true, description: 'Of the URL and the form' })
  @ApiForm({
    MessageSid: "Twilio's id of the message",
    MessageStatus: 'In a status callback: sent, delivered, undelivered or failed',
    ErrorCode: 'In a status callback: why it failed',
    From: 'In an incoming message: who wrote',
    Body: 'In an incoming message: its text',
  })
  receiveTwilioCallback(
    @Req() request: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<string> {
    return this.receiveCallback('twilio', request, reply);
  }

  /** Only the vendor sees the 403. Anyone can cause one, so each warning is repeated sparingly. */
  private warn(message: string): void {
    const now = this.clock.now();
    if (now - (this.warnedAt.get(message) ?? -Infinity) < WARNING_INTERVAL_MS) return;
    this.warnedAt.set(message, now);
    this.logger.warn(message);
  }
}

/** Checking a callback can take a call to the vendor, and that can fail. */
function askToRetry(error: unknown): never {
  throw error instanceof SendError ? new Problem(503, error.code, error.message) : error;
}

function callbackOf({ url, headers, body: given }: FastifyRequest): Callback {
  const body = (given as Buffer | undefined) ?? Buffer.alloc(0);
  const isForm = /^application\/x-www-form-urlencoded/i.test(headers['content-type'] ?? '');
  const form = isForm ? (parseForm(body.toString()) as Callback['form']) : {};
  return { path: url, headers, body, form };
}
