/**
 * Lists every problem with the settings. Quotes no values, since any might be a misplaced secret.
 */
export class SettingsError extends Error {
  override readonly name = 'SettingsError';

  constructor(readonly problems: string[]) {
    super(['Invalid settings:', ...problems].join('\n  - '));
  }
}
