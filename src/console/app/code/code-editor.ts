// CodeMirror, bundled apart. Import only types from here, or it joins the console's main bundle.
import { history, historyKeymap, standardKeymap } from '@codemirror/commands';
import { liquid } from '@codemirror/lang-liquid';
import { markdownLanguage } from '@codemirror/lang-markdown';
import { LanguageSupport, StreamLanguage } from '@codemirror/language';
import { setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { Compartment, EditorState, Transaction, type Text } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { theme } from './theme.js';

const plainText = StreamLanguage.define({
  token(stream) {
    stream.skipToEnd();
    return null;
  },
});
const SYNTAXES = {
  markdown: () => liquid({ base: new LanguageSupport(markdownLanguage) }).language,
  text: () => liquid({ base: new LanguageSupport(plainText) }).language,
  html: () => liquid().language,
};

/**
 * Replaces a selection in place of Chromium, which would carry the old text's colour over in a
 * style attribute that the console's CSP refuses.
 */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== 'insertText' || data === null || view.state.readOnly) return false;
    // The browser reports a new selection later than the input that follows it.
    view.dom.ownerDocument.dispatchEvent(new Event('selectionchange'));
    if (view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), {
      userEvent: 'input.type',
      scrollIntoView: true,
    });
    return true;
  },
});

export interface CodeOptions {
  label: string;
  syntax: keyof typeof SYNTAXES;
  /** Absent for a field of one line. */
  rows?: number;
  readOnly?: boolean;
  onChange: (value: string) => void;
}

export interface CodeState {
  value: string;
  placeholder?: string;
  hint?: string;
  error?: { message: string; line?: number };
}

export class CodeEditor {
  private readonly view: EditorView;
  private readonly notes = new Compartment();
  private shown: CodeState;

  constructor(host: HTMLElement, options: CodeOptions, state: CodeState) {
    const { label, syntax, rows, readOnly = false, onChange } = options;
    this.shown = { value: state.value };
    this.view = new EditorView({
      // In a shadow root CodeMirror adopts its styles. Elsewhere it adds a <style>, which the
      // console's CSP refuses.
      parent: host.attachShadow({ mode: 'open' }),
      doc: state.value,
      extensions: [
        theme,
        SYNTAXES[syntax](),
        history(),
        typeOverSelection,
        rows ? [] : keymap.of([{ key: 'Enter', run: () => true, shift: () => true }]),
        keymap.of([...standardKeymap, ...historyKeymap]),
        syntax === 'text' ? [] : lineNumbers(),
        EditorView.lineWrapping,
        EditorView.perLineTextDirection.of(true),
        EditorState.readOnly.of(readOnly),
        EditorView.contentAttributes.of({
          'aria-label': label,
          'aria-multiline': String(Boolean(rows)),
          spellcheck: String(syntax !== 'html'),
          tabindex: '0',
        }),
        this.notes.of([]),
        EditorView.updateListener.of(({ docChanged, transactions, state: { doc } }) => {
          if (!docChanged || transactions.some((each) => each.annotation(Transaction.remote)))
            return;
          this.shown = { ...this.shown, value: doc.toString() };
          onChange(this.shown.value);
        }),
      ],
    });
    this.show(state);
  }

  show(state: CodeState): void {
    const { view, shown } = this;
    const { value, error, hint } = state;
    this.shown = state;
    if (value !== shown.value) {
      const changes = { from: 0, to: view.state.doc.length, insert: value };
      view.dispatch({ changes, annotations: Transaction.remote.of(true) });
    }
    const notesOf = (each: CodeState) => JSON.stringify([each.placeholder, each.hint, each.error]);
    if (notesOf(state) === notesOf(shown) && value === shown.value) return;
    const effects = this.notes.reconfigure([
      state.placeholder ? placeholder(state.placeholder) : [],
      // aria-describedby cannot point out of a shadow root.
      EditorView.contentAttributes.of({
        'aria-description': error?.message ?? hint ?? '',
        'aria-invalid': String(Boolean(error)),
      }),
    ]);
    view.dispatch({ effects });
    view.dispatch(setDiagnostics(view.state, diagnosticsOf(view.state.doc, error)));
  }

  focus(): void {
    this.view.focus();
  }

  destroy(): void {
    this.view.destroy();
  }
}

function diagnosticsOf(doc: Text, error: CodeState['error']): Diagnostic[] {
  if (!error?.line || error.line > doc.lines) return [];
  const { from, to } = doc.line(error.line);
  return [{ from, to, severity: 'error', message: error.message }];
}
