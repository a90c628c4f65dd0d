import type { Brand } from '../../brand.js';
import { escapeHtml } from '../../html/escape-html.js';
import { DARK, FONT, LAYOUT_TABLE, LIGHT, type Theme } from './theme.js';

const WIDTH = 600;
/** Invisible characters after the preheader, so that a mail list does not go on to the body. */
const PREHEADER_PADDING = '&#847;&zwnj;&nbsp;'.repeat(40);

export interface Frame {
  brand: Brand;
  theme: Theme;
  locale?: string;
  direction: 'ltr' | 'rtl';
  title: string;
  /** The text that a mail list shows after the subject. */
  preheader: string;
  unsubscribe?: { label: string; url: string };
}

/** A whole HTML mail: the brand above, the body on a card, and the footer below. */
export function frameHtml(frame: Frame, body: string): string {
  const { brand, theme, locale = 'und', direction, title, preheader } = frame;
  const language = `lang="${escapeHtml(locale)}" dir="${direction}"`;
  const align = direction === 'rtl' ? 'right' : 'left';
  const row = (content: string, classes: string, style: string) =>
    content &&
    `<tr><td align="${align}" class="${classes}" style="font-family:${FONT};${style}">\n${content}\n</td></tr>`;

  // Gmail replaces <html> and <body>, so the outer table repeats their language and colour. Outlook
  // ignores max-width, and gets a table of fixed width in a conditional comment.
  return `<!doctype html>
<html ${language}>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<meta name="format-detection" content="telephone=no, date=no, address=no">
<title>${escapeHtml(title)}</title>
<style>${styleSheet(theme)}</style>
</head>
<body class="page" style="margin:0;padding:0;background-color:${LIGHT.page}">
<div style="display:none;max-height:0;overflow:hidden;mso-hide:all">${escapeHtml(preheader)}${PREHEADER_PADDING}</div>
<table ${LAYOUT_TABLE} ${language} width="100%" class="page" style="background-color:${LIGHT.page}"><tr><td align="center" style="padding:24px 12px">
<!--[if mso]><table ${LAYOUT_TABLE} width="${WIDTH}"><tr><td><![endif]-->
<table ${LAYOUT_TABLE} width="100%" style="max-width:${WIDTH}px;table-layout:fixed">
${row(headerHtml(brand), 'text side', `padding:8px 32px 20px;color:${LIGHT.text};font-size:20px;line-height:28px;font-weight:bold`)}
${row(body, 'card text side', `padding:32px 32px 16px;border-top:4px solid ${theme.brand};border-radius:8px;background-color:${LIGHT.card};color:${LIGHT.text};font-size:16px;line-height:24px;word-break:break-word`)}
${row(footerHtml(frame), 'muted side', `padding:20px 32px 8px;color:${LIGHT.muted};font-size:13px;line-height:20px;word-break:break-word`)}
</table>
<!--[if mso]></td></tr></table><![endif]-->
</td></tr></table>
</body>
</html>`;
}

/** The name is the logo's `alt`, so it shows when images are off. */
function headerHtml({ name = '', logoUrl }: Brand): string {
  if (!logoUrl) return escapeHtml(name);
  return `<img src="${escapeHtml(logoUrl)}" alt="${escapeHtml(name)}" height="36" class="logo" style="height:36px;border:0;vertical-align:middle">`;
}

function footerHtml({ brand, unsubscribe }: Frame): string {
  const text = escapeHtml(brand.footer ?? brand.name ?? '').replaceAll('\n', '<br>');
  const link =
    unsubscribe &&
    `<a href="${escapeHtml(unsubscribe.url)}" class="muted" style="color:${LIGHT.muted}">${escapeHtml(unsubscribe.label)}</a>`;
  return [text && `<span dir="auto">${text}</span>`, link].filter(Boolean).join('<br>\n');
}

/** Only refinements: the mail is complete in a client that drops these rules. */
function styleSheet({ linkOnDark }: Theme): string {
  return `
@media (max-width:480px){
.side{padding-left:20px!important;padding-right:20px!important}
.button{width:100%!important}
.data{font-size:13px!important;line-height:19px!important}
}
@media (prefers-color-scheme:dark){
.page,.shade{background-color:${DARK.page}!important}
.card{background-color:${DARK.card}!important}
.text{color:${DARK.text}!important}
.muted{color:${DARK.muted}!important}
.line{border-color:${DARK.line}!important}
.link{color:${linkOnDark}!important}
.logo{padding:4px 8px!important;border-radius:6px!important;background-color:${LIGHT.card}!important;color:${LIGHT.text}!important}
}
`;
}
