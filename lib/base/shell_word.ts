/** Quotes a text so that a POSIX shell reads it as one word, whatever it holds. */
export function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
