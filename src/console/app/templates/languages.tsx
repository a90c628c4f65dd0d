import { useState } from 'preact/hooks';
import { Confirm } from '../ui/dialog.js';
import { Select } from '../ui/form.js';
import { LanguageField, languageName, languageOption } from '../ui/language-field.js';
import { isRecord, valueAt, withValue } from './parts.js';

interface LanguagesProps {
  template: object;
  locale: string;
  onPick: (locale: string) => void;
  onChange: (template: object) => void;
}

/** Picks the language that is edited and previewed, and adds or removes one. */
export function Languages({ template, locale, onPick, onChange }: LanguagesProps) {
  const [dialog, setDialog] = useState<'add' | 'remove'>();
  const [typed, setTyped] = useState('');
  const locales = valueAt(template, 'locales');
  // A language enters the template with its first text, so the one just added is listed too.
  const tags = new Set([...Object.keys(isRecord(locales) ? locales : {}), locale].filter(Boolean));
  const close = () => setDialog(undefined);

  async function add() {
    if (!languageName(typed.trim()))
      throw new Error('Choose a language, or give a tag such as de-AT.');
    onPick(Intl.getCanonicalLocales(typed.trim().replaceAll('_', '-')).join());
    setTyped('');
  }
  async function remove() {
    onChange(withValue(template, `locales.${locale}`, undefined));
    onPick('');
  }

  return (
    <div class="row">
      <Select
        label="Language"
        value={locale}
        options={[['', 'Default language'], ...[...tags].map(languageOption)]}
        onChange={onPick}
      />
      <button class="button changes" onClick={() => setDialog('add')}>
        Add a language
      </button>
      {locale && (
        <button
          class="button changes"
          aria-label="Remove this language"
          onClick={() => setDialog('remove')}
        >
          Remove
        </button>
      )}
      {dialog === 'add' && (
        <Confirm title="Add a language" verb="Add" action={add} onClose={close}>
          <LanguageField label="New language" none="Choose…" value={typed} onChange={setTyped} />
        </Confirm>
      )}
      {dialog === 'remove' && (
        <Confirm
          title={`Remove ${languageOption(locale)[1]}?`}
          verb="Remove it"
          destructive
          action={remove}
          onClose={close}
        >
          <p>Its text goes from this draft. Once you save, its readers get the default language.</p>
        </Confirm>
      )}
    </div>
  );
}
