import { categoryText } from '../category.service.js';
import type { Scope } from '../choice.js';
import type { PersonPreferences, Switch, SwitchChanges } from '../preference.service.js';
import { escape, methodName, text, type Language, type Page } from './page-frame.js';
import { explanationOf, ownerLine } from './remarks.js';

interface Shown {
  preferences: PersonPreferences;
  /** The email address that the link is for. */
  owner?: string;
  saved: boolean;
}

export function preferencePage(language: Language, { preferences, owner, saved }: Shown): Page {
  const { phrases } = language;
  const { rows, othersOff } = preferences;
  const title = phrases.preferencesTitle;
  if (rows.length === 0 && !othersOff) {
    return { title, body: `<p>${escape(phrases.nothingToChoose)}</p>` };
  }

  const wasOn = rows.flatMap(({ switches }) => switches.filter(isOn).map(valueOf));
  const others = `<fieldset><label>${text(phrases.everythingElse)}<input type="checkbox" role="switch" name="others"></label></fieldset>`;
  const body = `${ownerLine(language, owner && masked(owner))}<p${saved ? ' role="status"' : ''}>${escape(saved ? phrases.saved : phrases.preferencesText)}</p>
<form method="post" autocomplete="off">
${rows.map((row) => fieldset(language, row)).join('\n')}
${othersOff ? others : ''}
${wasOn.map((value) => `<input type="hidden" name="was" value="${escape(value)}">`).join('')}
<div class="actions"><button>${escape(phrases.save)}</button><button name="all" value="off">${escape(phrases.turnAllOff)}</button></div>
</form>
<p class="aside">${escape(phrases.essential)}</p>`;
  return { title, body };
}

/**
 * What a posted form changes. A browser sends nothing for a switch that is off, so the form also says
 * which were on. A page that was left open then undoes nothing that has happened since.
 */
export function changesIn(form: unknown, { rows }: PersonPreferences): SwitchChanges {
  const { on, was, all, others } = Object(form) as Record<string, unknown>;
  if (all === 'off') return { everything: 'off' };
  const [nowOn, wasOn] = [new Set([on].flat()), new Set([was].flat())];
  const scopes = rows.flatMap(({ switches }) =>
    switches.map(({ category, method }) => ({ category, method })),
  );
  const flipped = scopes.filter((each) => nowOn.has(valueOf(each)) !== wasOn.has(valueOf(each)));
  return {
    on: flipped.filter((each) => nowOn.has(valueOf(each))),
    off: flipped.filter((each) => !nowOn.has(valueOf(each))),
    everything: others === 'on' ? 'on' : undefined,
  };
}

function fieldset(
  language: Language,
  { category, switches }: PersonPreferences['rows'][number],
): string {
  const { label, description } = categoryText(category, language.wanted);
  const controls = switches.map((each) => {
    const input = `<input type="checkbox" role="switch" name="on" value="${escape(valueOf(each))}"${isOn(each) ? ' checked' : ''}>`;
    const why = explanationOf(language, each.objection);
    const note = why ? `<small class="aside">${escape(why)}</small>` : '';
    return `<label><span>${text(methodName(language, each.method))} ${note}</span>${input}</label>`;
  });
  const note = description ? `<p class="aside">${text(description)}</p>` : '';
  return `<fieldset><legend>${text(label)}</legend>${note}${controls.join('')}</fieldset>`;
}

function isOn({ objection }: Switch): boolean {
  return !objection;
}

function valueOf({ category, method }: Scope): string {
  return `${method}/${category}`;
}

/** Enough to tell whose page it is. This link is in transactional mail too, which gets forwarded. */
function masked(address: string): string {
  return address.replace(/^(.{1,2}).*(?=@[^@]*$)/u, '$1•••');
}
