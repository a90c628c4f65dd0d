import { Injectable } from '@nestjs/common';
import { InvalidInputError } from '../notification/errors.js';
import type { StructuredMessage } from '../notification/message.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import type { User } from '../notification/user.js';
import { previewVariables, SAMPLE_LINKS, SAMPLE_USER } from './sample-input.js';
import { TemplateLoader } from './template-loader.js';
import type { ChannelPreview, Draft, RenderedDraft } from './templates-http.schema.js';

/** The name of a draft that was given none, as errors show it. */
const UNNAMED = '(draft)';
const SAMPLE_DEVICE = { provider: 'fcm', token: 'sample' } as const;

/** Renders a template that need not be saved, and shows what each channel would send. */
@Injectable()
export class TemplatePreviewer {
  constructor(
    private readonly loader: TemplateLoader,
    private readonly strategies: StrategyRegistry,
  ) {}

  async preview({
    name = UNNAMED,
    template,
    user = {},
    methods,
    ...given
  }: Draft): Promise<RenderedDraft> {
    const draft = await this.loader.compileDraft(name, template);
    const { render } = await this.loader.loadWithDraft(draft, draft);
    const variables = previewVariables(template, given.variables);
    const input = { user, variables, messages: given.message && [given.message] };
    const message = { ...render({ ...input, bySms: Boolean(user.phone) }) };
    if (!methods) return { message };

    const unsubscribeUrl = template.defaults?.category && SAMPLE_LINKS.unsubscribe_url;
    const previews: ChannelPreview[] = [];
    for (const method of methods) {
      const own = render({ ...input, methods: [method], bySms: method === 'sms' });
      previews.push(await this.previewBy(method, user, own, unsubscribeUrl));
    }
    return { message, previews };
  }

  private async previewBy(
    method: string,
    user: User,
    message: StructuredMessage,
    unsubscribeUrl?: string,
  ): Promise<ChannelPreview> {
    try {
      const strategy = this.strategies.named(method, 'methods');
      const addresses = strategy.exampleAddress ? { [method]: strategy.exampleAddress } : undefined;
      const recipient = { ...SAMPLE_USER, devices: [SAMPLE_DEVICE], addresses, ...user };
      const shown = await strategy.preview?.(recipient, message, { unsubscribeUrl });
      return { method, ...(shown ?? { content: { ...message } }) };
    } catch (error) {
      if (!(error instanceof InvalidInputError)) throw error;
      return { method, content: null, error: { code: error.code, message: error.message } };
    }
  }
}
