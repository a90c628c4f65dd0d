import type { Category } from '../../storage/category.repository.js';
import { wordsOf } from '../category.service.js';
import { escape, methodName, text, type Language, type Page } from './page-frame.js';

export type PageState = 'subscribed' | 'unsubscribed' | 'resubscribed';

interface Shown {
  token: string;
  state: PageState;
  category: Category;
  method: string;
  preferencesToken?: string;
}

export function unsubscribePage(language: Language, shown: Shown): Page {
  const { phrases } = language;
  const { token, state, category, method, preferencesToken } = shown;
  // Addresses are relative, so that they work under any path that a proxy adds.
  const { title, lead, action, button, root } = {
    subscribed: {
      title: phrases.unsubscribeTitle,
      lead: phrases.unsubscribeText,
      action: token,
      button: phrases.unsubscribe,
      root: '..',
    },
    unsubscribed: {
      title: phrases.unsubscribedTitle,
      lead: phrases.unsubscribedText,
      action: `${token}/undo`,
      button: phrases.undo,
      root: '..',
    },
    resubscribed: {
      title: phrases.resubscribedTitle,
      lead: phrases.resubscribedText,
      action: `../${token}`,
      button: phrases.unsubscribe,
      root: '../..',
    },
  }[state];

  const { label, description } = wordsOf(category, language.wanted);
  const onward = `<a href="${root}/preferences/${preferencesToken}">${escape(phrases.allPreferences)}</a>`;
  const body = `<p>${escape(lead)}</p>
<div class="subject">
<p><strong>${text(label)}</strong> · ${text(methodName(language, method))}</p>
${description ? `<p class="aside">${text(description)}</p>` : ''}
</div>
<form method="post" action="${escape(action)}" class="actions"><button>${escape(button)}</button></form>
${preferencesToken ? `<p>${onward}</p>` : ''}`;
  return { title, body };
}
