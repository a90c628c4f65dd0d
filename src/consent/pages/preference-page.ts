import { wordsOf } from '../category.service.js';
import type { Sheet } from '../preference.service.js';
import type { Choice } from '../subscription.service.js';
import { escape, methodName, text, type Language, type Page } from './page-frame.js';

export function preferencePage(language: Language, { rows }: Sheet, saved: boolean): Page {
  const { phrases } = language;
  const title = phrases.preferencesTitle;
  if (rows.length === 0) return { title, body: `<p>${escape(phrases.nothingToChoose)}</p>` };

  const wasOn = rows.flatMap(({ switches }) => switches.filter(({ on }) => on).map(valueOf));
  const body = `<p${saved ? ' role="status"' : ''}>${escape(saved ? phrases.saved : phrases.preferencesText)}</p>
<form method="post" autocomplete="off">
${rows.map((row) => fieldset(language, row)).join('\n')}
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
export function choicesIn(form: unknown, { rows }: Sheet): Choice[] {
  const { on, was, all } = Object(form) as Record<string, unknown>;
  const [isOn, wasOn] = [new Set([on].flat()), new Set([was].flat())];
  const switches = rows.flatMap((row) => row.switches);
  if (all === 'off') return switches.map((choice) => ({ ...choice, on: false }));
  return switches
    .filter((choice) => isOn.has(valueOf(choice)) !== wasOn.has(valueOf(choice)))
    .map((choice) => ({ ...choice, on: isOn.has(valueOf(choice)) }));
}

function fieldset(language: Language, { category, switches }: Sheet['rows'][number]): string {
  const { label, description } = wordsOf(category, language.wanted);
  const controls = switches.map((choice) => {
    const input = `<input type="checkbox" role="switch" name="on" value="${escape(valueOf(choice))}"${choice.on ? ' checked' : ''}>`;
    return `<label>${text(methodName(language, choice.method))}${input}</label>`;
  });
  const note = description ? `<p class="aside">${text(description)}</p>` : '';
  return `<fieldset><legend>${text(label)}</legend>${note}${controls.join('')}</fieldset>`;
}

function valueOf({ category, method }: Choice): string {
  return `${method}/${category}`;
}
