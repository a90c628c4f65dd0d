import type { Category } from '../category.repository.js';
import { categoryText } from '../category.service.js';
import { ANY, type Choice } from '../choice.js';
import type { Objection } from '../consent-rules.js';
import { escape, methodName, text, type Language, type Page } from './page-frame.js';
import { explanationOf, ownerLine } from './remarks.js';

interface Shown {
  token: string;
  category: Category;
  method: string;
  /** The email address that the link is for. */
  owner?: string;
  /** What stops these messages, and the person's own opt-out if they have one. */
  objection?: Objection;
  optOut?: Choice;
  /** They have just pressed Undo. */
  undone: boolean;
  preferencesToken?: string;
}

export function unsubscribePage(language: Language, shown: Shown): Page {
  const { phrases } = language;
  const { token, category, method, owner, objection, optOut, preferencesToken } = shown;
  const state = stateOf(shown);
  // Addresses are relative, so that they work under any path that a proxy adds.
  const form = (action: string, button: string, style = '') =>
    `<form method="post" action="${escape(action)}" class="actions${style}"><button>${escape(button)}</button></form>`;
  const action =
    optOut?.category === ANY
      ? ''
      : optOut
        ? form(`${token}/undo`, phrases.undo, ' undo')
        : form(token, phrases.unsubscribe);
  const why =
    optOut?.category === ANY ? phrases.everythingIsOff : explanationOf(language, objection, true);

  const { label, description } = categoryText(category, language.wanted);
  const onward = `<a href="../preferences/${preferencesToken}">${escape(phrases.allPreferences)}</a>`;
  const body = `${ownerLine(language, owner)}<p>${escape(phrases[`${state}Text`])}</p>
<div class="subject">
<p><strong>${text(label)}</strong> · ${text(methodName(language, method))}</p>
${description ? `<p class="aside">${text(description)}</p>` : ''}
</div>
${why ? `<p>${escape(why)}</p>` : ''}
${action}
${preferencesToken ? `<p>${onward}</p>` : ''}`;
  return { title: phrases[`${state}Title`], body };
}

function stateOf({ objection, optOut, undone }: Shown) {
  if (optOut) return 'unsubscribed';
  if (!undone) return 'unsubscribe';
  return objection ? 'stillOff' : 'resubscribed';
}
