import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { EditorView } from '@codemirror/view';
import { tags } from '@lezer/highlight';

const highlighting = HighlightStyle.define([
  { tag: [tags.heading, tags.strong], fontWeight: '700' },
  { tag: tags.emphasis, fontStyle: 'italic' },
  { tag: tags.strikethrough, textDecoration: 'line-through' },
  { tag: [tags.variableName, tags.propertyName, tags.brace], color: 'var(--accent)' },
  { tag: [tags.keyword, tags.function(tags.variableName)], color: 'var(--keyword)' },
  { tag: [tags.string, tags.number, tags.bool, tags.url], color: 'var(--literal)' },
  { tag: [tags.tagName, tags.processingInstruction], color: 'var(--markup)' },
  { tag: tags.comment, color: 'var(--muted)' },
]);

const look = EditorView.theme({
  '&': { maxHeight: '28rem' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { overflow: 'auto', fontFamily: 'var(--mono)', lineHeight: '1.6' },
  '.cm-content': {
    minHeight: 'calc(var(--rows) * 1.6em + 0.875rem)',
    padding: '0.4375rem 0',
    caretColor: 'var(--text)',
  },
  '.cm-line': { padding: '0 0.75rem' },
  '.cm-gutters': {
    minHeight: 'calc(var(--rows) * 1.6em + 0.875rem) !important',
    border: 'none',
    backgroundColor: 'var(--sunk)',
    color: 'var(--muted)',
  },
  '.cm-lineNumbers .cm-gutterElement': { minWidth: '2rem', padding: '0 0.5rem' },
  '.cm-placeholder': { color: 'var(--muted)' },
  // CodeMirror's own underline is a data: image, which the console's CSP refuses.
  '.cm-lintRange-error': {
    backgroundImage: 'none',
    backgroundColor: 'color-mix(in srgb, var(--bad) 8%, transparent)',
    textDecoration: 'underline wavy var(--bad)',
    textDecorationSkipInk: 'none',
  },
  '.cm-tooltip': { maxWidth: '30rem', borderColor: 'var(--edge)', backgroundColor: 'var(--card)' },
});

export const theme = [look, syntaxHighlighting(highlighting)];
