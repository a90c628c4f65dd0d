import { path, type Connection } from '../../client/connection.js';
import type { Template } from '../../templates/template.schema.js';
import type { TemplateList, TemplateView } from '../../templates/templates-http.schema.js';

export interface StoredTemplate {
  template: Template;
  version: number;
}

/** Every current template of a running service, by name. */
export async function storedTemplates(service: Connection): Promise<Map<string, StoredTemplate>> {
  const stored = new Map<string, StoredTemplate>();
  for (const item of (await service.call<TemplateList>('GET', '/templates')).items) {
    const view = await service.call<TemplateView>('GET', path`/templates/${item.name}`);
    const { name, version, createdAt: _createdAt, ...template } = view;
    stored.set(name, { template, version });
  }
  return stored;
}
