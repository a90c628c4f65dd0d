import { Controller, Get, Param, Post, Res } from '@nestjs/common';
import { ApiNotFoundResponse } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { CategoryRepository } from '../../storage/category.repository.js';
import { invalidLinkPage, PageFrame } from '../../consent/pages/page-frame.js';
import { unsubscribePage, type PageState } from '../../consent/pages/unsubscribe-page.js';
import { SubscriptionService } from '../../consent/subscription.service.js';
import { UnsubscribeLinks, type Subscription } from '../../consent/unsubscribe-links.js';
import { UserService } from '../../users/user.service.js';
import { Endpoint, textContent } from '../endpoint.js';
import { ApiForm } from '../openapi/decorators.js';

const PAGE = { access: 'public', form: true, produces: 'text/html' } as const;

@Controller('unsubscribe/:token')
@ApiNotFoundResponse({ description: 'The link is not valid', content: textContent('text/html') })
export class UnsubscribeController {
  constructor(
    private readonly links: UnsubscribeLinks,
    private readonly subscriptions: SubscriptionService,
    private readonly categories: CategoryRepository,
    private readonly users: UserService,
    private readonly frame: PageFrame,
  ) {}

  /** Mail scanners open every link, so this only shows. */
  @Get()
  @Endpoint({ ...PAGE, summary: 'Show the unsubscribe page; it changes nothing' })
  async showUnsubscribePage(@Param('token') token: string, @Res() reply: FastifyReply) {
    const subscription = this.links.read(token);
    const subscribed = subscription && (await this.subscriptions.isSubscribed(subscription));
    await this.show(reply, token, subscribed ? 'subscribed' : 'unsubscribed');
  }

  @Post()
  @Endpoint({ ...PAGE, summary: 'Unsubscribe, from the page or by RFC 8058 one-click' })
  @ApiForm({ 'List-Unsubscribe': 'A mail program sends "One-Click"' })
  async unsubscribe(@Param('token') token: string, @Res() reply: FastifyReply) {
    const subscription = this.links.read(token);
    if (subscription) await this.subscriptions.set(subscription, false);
    await this.show(reply, token, 'unsubscribed');
  }

  @Post('undo')
  @Endpoint({ ...PAGE, summary: 'Undo an unsubscribe' })
  async resubscribe(@Param('token') token: string, @Res() reply: FastifyReply) {
    const subscription = this.links.read(token);
    if (subscription) await this.subscriptions.set(subscription, true);
    await this.show(reply, token, 'resubscribed');
  }

  private async show(reply: FastifyReply, token: string, state: PageState): Promise<void> {
    const subscription = this.links.read(token);
    const profile = subscription?.userId ? await this.users.find(subscription.userId) : undefined;
    const accepted = reply.request.headers['accept-language'];
    const language = this.frame.languageFor([subscription?.locale, profile?.locale], accepted);
    const page = subscription
      ? unsubscribePage(language, { token, state, ...(await this.subjectOf(subscription)) })
      : invalidLinkPage(language);
    void reply
      .code(subscription ? 200 : 404)
      .headers(this.frame.headers)
      .send(this.frame.html(language, page));
  }

  /** Only a declared category has a label, and a place on the preference page. */
  private async subjectOf({ category: name, method, address, userId, locale }: Subscription) {
    const declared = await this.categories.find(name);
    const person = { userId, contacts: [{ method, address }], locale };
    const preferencesToken = declared && this.links.preferencesToken(person);
    return { category: declared ?? { name, label: name }, method, preferencesToken };
  }
}
