import { useState } from 'preact/hooks';
import { ApiError, type TemplateView } from '../api.js';
import { useAction } from '../hooks.js';
import { templateOf, type Draft, type DraftState } from './draft.js';
import { findTemplate, putTemplate, warningsOf } from './template-api.js';

/** What the author must answer before a save goes on. `theirs` is null for a deleted template. */
export type Question =
  { sent: Draft; warnings: string[] } | { sent: Draft; theirs: TemplateView | null };

/** Saves a draft, after asking about the service's warnings and about someone else's save. */
export function useSave(
  { saved, draft, markSaved }: DraftState,
  onCreated: (name: string) => void,
) {
  const action = useAction();
  const [question, ask] = useState<Question>();

  async function check(): Promise<void> {
    const body = templateOf(draft);
    const name = draft.name.trim();
    if (!name) throw new Error('Give the template a name.');
    const current = await findTemplate(name);
    if (current?.version !== draft.base) return conflict(draft, current);
    const warnings = await warningsOf(name, body);
    return warnings.length > 0 ? ask({ sent: draft, warnings }) : write(draft);
  }

  async function write(sent: Draft): Promise<void> {
    const body = templateOf(sent);
    try {
      const { name, version, createdAt } = await putTemplate(sent.name.trim(), body, sent.base);
      markSaved({ ...body, name, version, createdAt }, sent);
      if (!saved) onCreated(name);
    } catch (error) {
      if (!(error instanceof ApiError) || error.code !== 'template_changed') throw error;
      conflict(sent, await findTemplate(sent.name.trim()));
    }
  }

  function conflict(sent: Draft, theirs: TemplateView | null): void {
    if (!saved) throw new Error(`There is already a template named "${sent.name.trim()}".`);
    ask({ sent, theirs });
  }

  async function overwrite(sent: Draft): Promise<void> {
    const warnings = await warningsOf(sent.name, templateOf(sent));
    return warnings.length > 0 ? ask({ sent, warnings }) : write(sent);
  }

  return {
    ...action,
    question,
    save: () => action.run(check),
    dismiss: () => ask(undefined),
    /** Answers the question with yes. */
    proceed: (): void => {
      if (!question) return;
      ask(undefined);
      const { sent } = question;
      action.run(() =>
        'theirs' in question ? overwrite({ ...sent, base: question.theirs?.version }) : write(sent),
      );
    },
  };
}
