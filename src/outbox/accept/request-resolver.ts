import { Injectable } from '@nestjs/common';
import { Clock } from '../../notification/clock.js';
import { InvalidInputError } from '../../notification/errors.js';
import { TemplateLoader, type LoadedTemplate } from '../../templates/template-loader.js';
import type { TemplateDefaults } from '../../templates/template.schema.js';
import type { NotifyRequest } from './request.schema.js';

type AnyRequest = Omit<NotifyRequest, 'user'>;

export interface ResolvedRequest<Request> {
  /** The request, with its template's defaults in place of what it left out. */
  request: Request;
  /** The request as it came, by which a repeat is recognised whatever the template says by then. */
  original?: Request;
  /** An error here is thrown at planning, so that a repeat of an accepted request still gets its answer. */
  template?: LoadedTemplate | InvalidInputError;
}

export function requireTemplate({
  template,
}: ResolvedRequest<unknown>): LoadedTemplate | undefined {
  if (template instanceof InvalidInputError) throw template;
  return template;
}

/** Completes a request from its template, before its strategies are picked. */
@Injectable()
export class RequestResolver {
  constructor(
    private readonly templates: TemplateLoader,
    private readonly clock: Clock,
  ) {}

  /** Requests that share `loaded`, as those of a batch do, read each template once. */
  async resolve<Request extends AnyRequest>(
    request: Request,
    loaded = new Map<string, LoadedTemplate | InvalidInputError>(),
  ): Promise<ResolvedRequest<Request>> {
    const name = request.template;
    if (!name) return { request };
    const template = loaded.get(name) ?? (await this.load(name));
    loaded.set(name, template);
    if (template instanceof InvalidInputError || !template.defaults) return { request, template };
    const completed = withDefaults(request, template.defaults, this.clock.now());
    return { request: completed, original: request, template };
  }

  private async load(name: string): Promise<LoadedTemplate | InvalidInputError> {
    try {
      return await this.templates.load(name);
    } catch (error) {
      if (error instanceof InvalidInputError) return error;
      throw error;
    }
  }
}

/** The request wins, so a default that would conflict with one of its fields is left out too. */
function withDefaults<Request extends AnyRequest>(
  request: Request,
  defaults: TemplateDefaults,
  now: number,
): Request {
  const { sendAt, expiresAt } = request;
  const method = request.method ?? defaults.method;
  const fallback = request.fallback ?? defaults.fallback?.filter((each) => !method?.includes(each));
  const digest =
    request.digest ?? ((sendAt ?? expiresAt) === undefined ? defaults.digest : undefined);
  const lifeMs =
    !digest && defaults.expiresInSeconds && Math.ceil(defaults.expiresInSeconds * 1000);
  return {
    ...request,
    method,
    fallback,
    fallbackAfterSeconds:
      request.fallbackAfterSeconds ??
      (fallback?.length ? defaults.fallbackAfterSeconds : undefined),
    digest,
    throttle: request.throttle ?? defaults.throttle,
    category: request.category ?? defaults.category,
    priority: request.priority ?? defaults.priority,
    sensitive: defaults.sensitive || request.sensitive,
    expiresAt: expiresAt ?? (lifeMs ? Math.max(sendAt ?? 0, now) + lifeMs : undefined),
  };
}
