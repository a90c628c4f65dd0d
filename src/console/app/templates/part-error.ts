import { ApiError } from '../api.js';

/** Where a render error names its place, as in "the template's locales.de.subject, line 2". */
const RENDER_PLACE = /the template's ([\w.-]+), line (\d+)/;
const SYNTAX_LINE = /on line (\d+)/;

export interface PartError {
  /** Such as `locales.de.sms.text`. */
  path: string;
  line?: number;
  message: string;
}

/** The parts of a template that the service's refusal is about. */
export function partErrorsOf(error?: Error): PartError[] {
  if (!(error instanceof ApiError)) return [];
  return error.issues.map(({ path, message }) => {
    const [, part = path.replace(/^template\./, ''), line = SYNTAX_LINE.exec(message)?.[1]] =
      RENDER_PLACE.exec(message) ?? [];
    return { path: part, line: line ? Number(line) : undefined, message };
  });
}

/** The language that a part belongs to, which is '' for the default one. */
export function localeOf({ path }: PartError): string {
  return /^locales\.([^.]+)/.exec(path)?.[1] ?? '';
}
