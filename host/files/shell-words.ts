// The words of a command that is printed for the user to run.

/** As a POSIX shell needs it. */
export const shellWord = (word: string): string =>
  /^[\w./:@%+,=-]+$/.test(word) ? word : `'${word.replaceAll("'", String.raw`'\''`)}'`;

/** The same, and never to be taken for a flag. */
export const shellPath = (file: string): string => shellWord(file.startsWith('-') ? `./${file}` : file);
