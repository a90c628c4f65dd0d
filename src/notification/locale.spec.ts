import { matchLocales } from './locale.js';
import { localeSchema } from './user.schema.js';

const list = (text) => text.split(' ').filter(Boolean);

it.each([
  ['de-AT', 'de de-AT de-CH fr', 'de-AT de'],
  ['zh-Hant-TW', 'zh zh-TW zh-CN', 'zh-TW zh'],
  ['zh-HK', 'zh zh-TW', 'zh-TW zh'],
  ['zh-TW', 'zh-Hans zh-Hant', 'zh-Hant'],
  ['zh-Hant', 'zh-HK zh-TW', 'zh-TW zh-HK'],
  ['zh-Hans-HK', 'zh-HK zh-CN', 'zh-CN'],
  ['zh_TW_#Hant', 'zh-CN zh-TW', 'zh-TW'],
  ['sr-ME', 'sr sr-Latn', 'sr-Latn sr'],
  ['sr-Cyrl-RS', 'sr sr-Latn', 'sr'],
  ['nb-NO', 'no', 'no'],
  ['no', 'nn nb', 'nb'],
  ['nn-NO', 'no nn', 'nn no'],
  ['iw-IL', 'he', 'he'],
  ['id', 'in', 'id'],
  ['tl-PH', 'fil', 'fil'],
  ['pt', 'pt-PT pt-BR', 'pt-BR'],
  ['es-MX', 'es es-419 es-ES', 'es-419 es'],
  ['es-ES', 'es es-419', 'es'],
  ['en-US', 'en-GB', ''],
  ['ca-ES', 'ca ca-valencia', 'ca'],
  ['de-DE-u-co-phonebk', 'de de-DE', 'de-DE de'],
  ['de_DE.UTF-8@euro', 'de', 'de'],
  ['de-CH,de;q=0.9,en;q=0.8', 'en de', 'de'],
])('gives a reader of %s, out of %s: %s', (wanted, available, expected) => {
  const tags = list(available).map((tag) => localeSchema.parse(tag));
  expect(matchLocales(tags, localeSchema.parse(wanted))).toEqual(list(expected));
});
