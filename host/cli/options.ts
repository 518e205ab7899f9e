import { InvalidArgumentError, Option, type Command } from 'commander';
import { findKeyword } from '../../bist/input/kinds.js';
import { listAmbiguity, parseList, parseWholeNumber } from '../../bist/input/numbers.js';
import { warn } from './output.js';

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

/** Runs something whose RangeError means that the options do not fit together. */
export function asUsage<Value>(action: () => Value): Value {
  try {
    return action();
  } catch (error) {
    throw error instanceof RangeError ? new UsageError(error.message) : error;
  }
}

export const wholeNumber = (least: number, most: number): ((text: string) => number) =>
  parsedBy((text) => parseWholeNumber(text, least, most));

export const unitName = parsedBy((text) => {
  if (!/^[ -~]{1,32}$/.test(text)) throw new RangeError('expected 1 to 32 printable ASCII characters');
  return text;
});

/** Values between commas. Giving the flag again adds to them. */
export function listOf<Item>(parse: (text: string) => Item): (text: string, earlier?: Item[]) => Item[] {
  return (text, earlier = []) => {
    const items = parsedBy((list) => parseList(list, parse))(text);
    const doubtful = /\b[1-9]\d{0,2},0(?!00)\d\d\b/.exec(text)?.[0];
    if (doubtful) warn(`${listAmbiguity(doubtful).message}. It is taken for two values.`);
    return [...earlier, ...items];
  };
}

/** A flag whose value is one of some keywords, in any case. */
export function choiceOption(flags: string, description: string, words: readonly string[]): Option {
  return new Option(flags, description).choices(words).argParser((text) => {
    const word = findKeyword(text, words);
    if (word === undefined) throw new InvalidArgumentError(`Allowed choices are ${words.join(', ')}.`);
    return word;
  });
}

/** For a flag that may be given several times. */
export const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

/** The options that the user typed, as against those that have only their default. */
export const givenOptions = (command: Command): Option[] =>
  command.options.filter((option) => command.getOptionValueSource(option.attributeName()) === 'cli');

export const jsonOption = (): Option => new Option('--json', 'print one JSON document');

export const threadsOption = (): Option =>
  new Option('--threads <n>', 'threads to use (default: one a core, when the job is large enough)').argParser(
    wholeNumber(1, 64),
  );

export function addExamples(command: Command, ...examples: string[]): void {
  command.addHelpText('after', `\nExamples:\n${examples.map((example) => `  ${example}`).join('\n')}`);
}
