import { Controller, Get, Param, Post, Res } from '@nestjs/common';
import { ApiNotFoundResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { SubscriptionService } from '../../users/subscription.service.js';
import { UnsubscribeLinks } from '../../users/unsubscribe-links.js';
import { PAGE_HEADERS, unsubscribePage, type PageState } from '../../users/unsubscribe-page.js';
import { Endpoint, textContent } from '../endpoint.js';
import { ApiForm } from '../openapi/decorators.js';

const PAGE = { access: 'public', form: true, produces: 'text/html' } as const;

@Controller('unsubscribe/:token')
@ApiNotFoundResponse({ description: 'The link is not valid', content: textContent('text/html') })
export class UnsubscribeController {
  constructor(
    private readonly links: UnsubscribeLinks,
    private readonly subscriptions: SubscriptionService,
  ) {}

  /** Mail scanners open every link, so this only shows. */
  @Get()
  @Endpoint({ ...PAGE, summary: 'Show the unsubscribe page; it changes nothing' })
  async showUnsubscribePage(@Param('token') token: string, @Res() reply: FastifyReply) {
    const subscription = this.links.read(token);
    const subscribed = subscription && (await this.subscriptions.isSubscribed(subscription));
    this.show(reply, token, subscribed ? 'subscribed' : 'unsubscribed');
  }

  @Post()
  @Endpoint({ ...PAGE, summary: 'Unsubscribe, from the page or by RFC 8058 one-click' })
  @ApiForm({ 'List-Unsubscribe': 'A mail program sends "One-Click"' })
  async unsubscribe(@Param('token') token: string, @Res() reply: FastifyReply) {
    const subscription = this.links.read(token);
    if (subscription) await this.subscriptions.set(subscription, false);
    this.show(reply, token, 'unsubscribed');
  }

  @Post('undo')
  @Endpoint({ ...PAGE, summary: 'Undo an unsubscribe' })
  async resubscribe(@Param('token') token: string, @Res() reply: FastifyReply) {
    const subscription = this.links.read(token);
    if (subscription) await this.subscriptions.set(subscription, true);
    this.show(reply, token, 'resubscribed');
  }

  private show(reply: FastifyReply, token: string, state: PageState): void {
    const subscription = this.links.read(token);
    void reply
      .code(subscription ? 200 : 404)
      .headers(PAGE_HEADERS)
      .send(unsubscribePage(subscription, token, state));
  }
}
