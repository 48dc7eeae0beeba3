/** A regular expression that matches just this text. */
export function literally(text: string): string {
  return text.replace(/[^\w/]/g, '\\$&');
}
