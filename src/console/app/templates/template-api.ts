import { ApiError, call } from '../api.js';
import type { CheckedTemplate, SavedTemplate, Template, TemplateView } from '../api.js';

export function pathOf(name: string): string {
  return `templates/${encodeURIComponent(name)}`;
}

/** A stored template without its name, version and date. */
export function bodyOf(stored: TemplateView): Template {
  const { name: _name, version: _version, createdAt: _createdAt, ...body } = stored;
  return body;
}

/** Resolves with null if there is no such template. */
export function findTemplate(name: string, signal?: AbortSignal): Promise<TemplateView | null> {
  return call<TemplateView>('GET', pathOf(name), { signal }).catch((error: Error) =>
    error instanceof ApiError && error.status === 404 ? null : Promise.reject(error),
  );
}

export async function warningsOf(name: string, body: Template): Promise<string[]> {
  const { warnings } = await call<CheckedTemplate>('POST', `${pathOf(name)}/check`, { body });
  return warnings.map(({ message }) => message);
}

/** Saves over the version `base`, or without one only if the name is free. */
export function putTemplate(name: string, body: Template, base?: number): Promise<SavedTemplate> {
  const headers: Record<string, string> = base
    ? { 'if-match': `"${base}"` }
    : { 'if-none-match': '*' };
  return call<SavedTemplate>('PUT', pathOf(name), { body, headers });
}
