import { useRef } from 'preact/hooks';
import { call, type ChannelPreview, type RenderedDraft, type TemplateView } from '../api.js';
import { AS_TYPED, useResource } from '../hooks.js';
import { SAMPLE_USER } from '../messages/preview.js';
import { readable, templateOf, type DraftState } from './draft.js';
import type { Values } from './sample-values.js';
import { guessSample } from './sample-variables.js';
import { bodyOf } from './template-api.js';

/** The most that the API takes. Plugins can add channels beyond it. */
const METHODS_PER_REQUEST = 10;

/**
 * Renders the draft as it is typed. Without a sample, the variables are guessed from the saved
 * version, since a guess from the draft would invent a misspelt variable.
 */
export function usePreview({ draft, saved }: DraftState, locale: string, methods: string[]) {
  const guessed = useRef<{ from?: TemplateView; values?: Values }>({});

  async function guess(template: object, signal: AbortSignal): Promise<Values> {
    const { from, values } = guessed.current;
    if (saved && from === saved && values) return values;
    const fresh = await guessSample(saved ? bodyOf(saved) : template, signal);
    if (!signal.aborted) guessed.current = { from: saved, values: fresh };
    return fresh;
  }

  async function render(signal: AbortSignal): Promise<ChannelPreview[] | null> {
    const template = templateOf(draft);
    if (Object.keys(template).length === 0) return null;
    const variables = template.sample ? undefined : await guess(template, signal);
    const { id, name, email, phone } = SAMPLE_USER;
    const user = { id, name, email, phone, locale };
    const previews: ChannelPreview[] = [];
    for (let start = 0; start < methods.length; start += METHODS_PER_REQUEST) {
      const some = methods.slice(start, start + METHODS_PER_REQUEST);
      const body = { name: saved?.name, template, variables, user, methods: some };
      const answer = await call<RenderedDraft>('POST', 'templates/preview', { body, signal });
      previews.push(...(answer.previews ?? []));
    }
    return previews;
  }

  const hasValidSample = Boolean(readable(draft.sampleText ?? ''));
  const inputs = [draft.source, hasValidSample, saved?.version, locale, methods];
  const preview = useResource(render, inputs, AS_TYPED);
  return { preview, guess: guessed.current.values };
}
