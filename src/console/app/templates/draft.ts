import { useRef, useState } from 'preact/hooks';
import type { Template, TemplateView } from '../api.js';
import { parseObject } from '../format.js';
import { bodyOf } from './template-api.js';

const STARTER: Template = {
  subject: 'Welcome, {{ name }}',
  markdown: 'Hi {{ name }}, thank you for **signing up**.\n\n[Get started](https://example.com)',
};

export interface Draft {
  name: string;
  /** The template as JSON, so that parts without a field, such as attachments, are kept. */
  source: string;
  /** The sample as it was typed, which may not be valid JSON yet. */
  sampleText?: string;
  /** The version that the edit began from. A save is refused if that is no longer the newest. */
  base?: number;
}

/** Unsaved work by template name, so that a look at another screen loses nothing. */
export const drafts = new Map<string, Draft>();

addEventListener('beforeunload', (event) => {
  if (drafts.size > 0) event.preventDefault();
});

export function toSource(template: object): string {
  return JSON.stringify(template, null, 2);
}

/** Throws if the template or its sample is not valid JSON. */
export function templateOf({ source, sampleText = '' }: Draft): Template {
  parseObject(sampleText, 'Sample variables');
  return parseObject(source, 'Template') ?? {};
}

/** The object in a JSON text, or undefined while that has a mistake. */
export function readable(text: string): Record<string, unknown> | undefined {
  try {
    return parseObject(text, 'JSON') ?? {};
  } catch {
    return undefined;
  }
}

function draftOf(saved?: TemplateView): Draft {
  const source = toSource(saved ? bodyOf(saved) : STARTER);
  return { name: saved?.name ?? '', source, base: saved?.version };
}

function differs({ name, source, sampleText = '' }: Draft, saved?: TemplateView): boolean {
  const clean = draftOf(saved);
  return name !== clean.name || source !== clean.source || !readable(sampleText);
}

/** The saved template and the edits to it. A read-only key's view is never unsaved work. */
export function useDraft(stored: TemplateView | undefined, readOnly: boolean) {
  const [state, setState] = useState(() => ({
    saved: stored,
    draft: (!readOnly && drafts.get(stored?.name ?? '')) || draftOf(stored),
  }));
  // A save ends after later edits, or after the screen was left, and must see the newest text.
  const latest = useRef(state);

  function set(saved: TemplateView | undefined, draft: Draft): void {
    if (!readOnly) drafts.delete(latest.current.saved?.name ?? '');
    if (!readOnly && differs(draft, saved)) drafts.set(saved?.name ?? '', draft);
    latest.current = { saved, draft };
    setState(latest.current);
  }
  function edit(change: (draft: Draft) => Partial<Draft>): void {
    const { saved, draft } = latest.current;
    set(saved, { ...draft, ...change(draft) });
  }

  return {
    ...state,
    isChanged: differs(state.draft, state.saved),
    edit,
    /** Replaces the whole template, its sample included. */
    replace: (source: string) => edit(() => ({ source, sampleText: undefined })),
    /** Drops the edits, and shows this version. */
    reset: (saved = latest.current.saved) => set(saved, draftOf(saved)),
    /** Records that `sent` was saved, and keeps whatever has been typed since. */
    markSaved: (saved: TemplateView, sent: Draft): void => {
      const { draft } = latest.current;
      const key = latest.current.saved?.name ?? '';
      const newer = drafts.get(key);
      // The screen was left and opened again during the save, and has been typed in since.
      if (newer && newer !== draft) return void drafts.set(key, { ...newer, base: saved.version });
      const clean = draftOf(saved);
      const source = draft.source === sent.source ? clean.source : draft.source;
      set(saved, { ...clean, source, sampleText: draft.sampleText });
    },
  };
}

export type DraftState = ReturnType<typeof useDraft>;
