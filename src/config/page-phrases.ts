import { FormatError, json, type Format } from '../settings/formats.js';

/** Default text of the preference and unsubscribe pages. The operator can override any phrase. */
export const ENGLISH_PHRASES = {
  preferencesTitle: 'Notification preferences',
  preferencesText: 'Choose what you get, and where.',
  essential: 'Essential messages, such as password resets, are always sent.',
  nothingToChoose: 'There is nothing to choose here.',
  save: 'Save',
  saved: 'Your choices are saved.',
  turnAllOff: 'Turn everything off',
  unsubscribeTitle: 'Unsubscribe?',
  unsubscribeText: 'You will stop getting these messages:',
  unsubscribe: 'Unsubscribe',
  unsubscribedTitle: 'You are unsubscribed',
  unsubscribedText: 'You will get no more of these messages:',
  undo: 'Undo',
  resubscribedTitle: 'You are subscribed again',
  resubscribedText: 'You will keep getting these messages:',
  stillOffTitle: 'These messages are still off',
  stillOffText: 'Your unsubscribe is undone, but you will not get these messages:',
  linkOwner: 'This page is for',
  everythingElse: 'Everything else',
  everythingIsOff: 'You have turned everything off.',
  offInSettings: 'They are turned off in your notification settings.',
  blockedBySender: 'The sender has stopped these messages. Ask them if you want them again.',
  blockedAsUndeliverable: 'Messages to this address could not be delivered, so they are stopped.',
  blockedAfterComplaint:
    'These are stopped, since one was reported as spam. Ask the sender if you want them again.',
  blockedAfterStop: 'These are stopped, since you replied STOP. Reply START to get them again.',
  allPreferences: 'See all your preferences',
  invalidTitle: 'This link is not valid',
  invalidText: 'It may have been cut short. Open it again from the message.',
  'method.email': 'Email',
  'method.sms': 'Text message',
  'method.push': 'Push notification',
  'method.inbox': 'In the app',
};

/** A `method.<name>` key, such as `method.slack`, gives any strategy a display name. */
export type Phrases = typeof ENGLISH_PHRASES & Record<`method.${string}`, string>;

/** Reads `{"de": {"save": "Sichern"}}`. */
export const phrasesByLanguage: Format<Record<string, Partial<Phrases>>> = (value) => {
  const languages: Record<string, Partial<Phrases>> = {};
  for (const [tag, phrases] of Object.entries(json(value))) {
    const language = canonical(tag);
    if (!language || typeof phrases !== 'object' || phrases === null) {
      throw new FormatError(`must be by language, as {"en": {"save": "Save"}}; "${tag}" is not`);
    }
    if (languages[language]) throw new FormatError(`has the language ${language} twice`);
    for (const [key, text] of Object.entries(phrases)) checkPhrase(key, text, `${tag}.${key}`);
    languages[language] = phrases;
  }
  return languages;
};

function checkPhrase(key: string, text: unknown, path: string): void {
  if (!Object.hasOwn(ENGLISH_PHRASES, key) && !key.startsWith('method.')) {
    const known = Object.keys(ENGLISH_PHRASES).join(', ');
    throw new FormatError(`has the unknown key ${path}; the keys are ${known}`);
  }
  if (typeof text !== 'string') throw new FormatError(`must have a string at ${path}`);
}

function canonical(tag: string): string | undefined {
  try {
    return Intl.getCanonicalLocales(tag.trim().replaceAll('_', '-'))[0];
  } catch {
    return undefined;
  }
}
