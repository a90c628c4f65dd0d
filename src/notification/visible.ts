/** Trimmed, and without the zero-width spaces and direction marks that copied text brings along. */
export function visible(text: string): string {
  return text.replace(/\p{Default_Ignorable_Code_Point}|\p{Cf}/gu, '').trim();
}
