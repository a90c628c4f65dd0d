import { useState } from 'preact/hooks';
import { Field, type Option } from './form.js';

const COMMON =
  'ar bg cs da de el en es fa fi fr he hi hu id it ja ko nb nl pl pt pt-BR ro ru sv th tr uk vi zh zh-Hant';
const OTHER = '*';
const names = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });

/** The English name of a language tag, or undefined if the browser knows no such language. */
export function languageName(tag: string): string | undefined {
  try {
    return names.of(tag.replaceAll('_', '-'));
  } catch {
    return undefined;
  }
}

export function languageOption(tag: string): Option {
  const name = languageName(tag);
  return [tag, name ? `${name} (${tag})` : tag];
}

interface LanguageFieldProps {
  label: string;
  value: string;
  /** What the empty choice is called. */
  none: string;
  /** Tags to list before the common languages. */
  preferred?: string[];
  error?: string;
  onChange: (tag: string) => void;
}

/** Picks a common language from a list, or takes any other as a tag. */
export function LanguageField(props: LanguageFieldProps) {
  const { label, value, none, preferred = [], error, onChange } = props;
  const [wantsOther, setWantsOther] = useState(false);
  const common = COMMON.split(' ')
    .filter((tag) => !preferred.includes(tag))
    .map(languageOption)
    .sort((a, b) => a[1].localeCompare(b[1]));
  const options: Option[] = [['', none], ...preferred.map(languageOption), ...common];
  const isOther = wantsOther || !options.some(([tag]) => tag === value);
  return (
    <>
      <Field
        label={label}
        value={isOther ? OTHER : value}
        options={[...options, [OTHER, 'Another language…']]}
        error={isOther ? undefined : error}
        onChange={(tag) => {
          setWantsOther(tag === OTHER);
          onChange(tag === OTHER ? '' : tag);
        }}
      />
      {isOther && (
        <Field
          label="Language tag"
          placeholder="de-AT"
          value={value}
          error={error}
          onChange={onChange}
        />
      )}
    </>
  );
}
