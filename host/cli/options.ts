import { InvalidArgumentError, Option, type Command } from 'commander';
import { parseWholeNumber } from '../quantities.js';

/** Wrong usage that the option parser cannot see by itself. The command exits with status 2. */
export class UsageError extends Error {}

/** Adapts a parser that throws RangeError, so that a bad value is reported as wrong usage of its flag. */
export function parsedBy<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof RangeError
        ? new InvalidArgumentError(`${error.message[0].toUpperCase()}${error.message.slice(1)}.`)
        : error;
    }
  };
}

export const wholeNumber = (least: number, most: number): ((text: string) => number) =>
  parsedBy((text) => parseWholeNumber(text, least, most));

export const jsonOption = (): Option => new Option('--json', 'print one JSON document');

export const threadsOption = (): Option =>
  new Option('--threads <n>', 'threads to use (default: one a core, when the job is large enough)').argParser(
    wholeNumber(1, 64),
  );

export function addExamples(command: Command, ...examples: string[]): void {
  command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}
