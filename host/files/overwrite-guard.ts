// The one rule for all outputs: none replaces an input, another output of the same command, or a file of another kind.
import { fstatSync } from 'node:fs';
import { InputError } from '../../bist/input/input-error.js';
import { observeReads, onFile } from '../../bist/input/read-file.js';
import { identityOf, realPathOf, statusOf } from './file-identity.js';
import { contentOf, describeKind, isNamedAs, unrecognised, type FileKind } from './file-kind.js';
import { lockOf } from './lock-file.js';

/** Writing an output would destroy something. That is wrong usage, so the command exits with status 2. */
export class OverwriteError extends Error {}

export interface Output {
  readonly file: string;
  readonly kind: FileKind;
  /** The file is an input too, and its new content holds all of the old. */
  readonly isUpdate?: boolean;
  /** The user asked to replace it, so its name is enough to tell its kind. */
  readonly isForced?: boolean;
}

/** An output that the user may not have asked for. */
export type OptionalOutput = Omit<Output, 'file'> & { readonly file: string | undefined };

/** These are opened and continued, not replaced. What opens them refuses a file of another kind. */
const CONTINUED: readonly FileKind[] = ['flash', 'journal'];

/** The running command's files, by their identity. */
const inputs = new Map<string, string>();
const outputs = new Map<string, Output>();

function namedTwice(file: string, other: string, role: string): OverwriteError {
  const alias = other === file ? '' : ` (${other})`;
  return new OverwriteError(`${file} is named twice: writing it would destroy ${role}${alias}. Choose another name.`);
}

function addInput(file: string): void {
  let identity: string | undefined;
  try {
    identity = identityOf(file);
  } catch {
    // Whoever reads the file says what is wrong with it.
  }
  if (identity === undefined) return;
  inputs.set(identity, file);
  const output = outputs.get(identity);
  if (output && !CONTINUED.includes(output.kind)) throw namedTwice(output.file, file, 'an input');
}

/** From now on every file that this process reads is an input, also one that only another input names. */
export const protectInputs = (): void => observeReads(addInput);

/** Whether `file` is where standard output or standard error goes, as /dev/stdout is. */
export function isStandardStream(file: string): boolean {
  const status = statusOf(file);
  const streams = [1, 2].map((descriptor) => fstatSync(descriptor, { bigint: true }));
  return streams.some(({ dev, ino }) => ino !== 0n && dev === status?.dev && ino === status.ino);
}

function checkKind({ file, kind, isForced }: Output): void {
  const path = realPathOf(file);
  if (!statusOf(path)?.size) return;
  const content = contentOf(path);
  if (content === kind) return;
  const isUnknown = content === 'text' || content === 'binary';
  if (isUnknown && isNamedAs(kind, path) && (isForced === true || content === unrecognised(kind))) return;
  const found = isUnknown ? 'is' : `is ${describeKind(content)},`;
  throw new OverwriteError(
    `${file} already exists and ${found} not ${describeKind(kind)}: writing it would destroy it. Choose another name, or remove it.`,
  );
}

/** Gives the output's identity, unless it is a device or a pipe, where nothing can be destroyed. */
function checkAgainstInputs({ file, isUpdate }: Output): string | undefined {
  if (/[/\\]$/.test(file) || statusOf(file)?.isDirectory())
    throw new InputError(file, undefined, 'is a folder, not a file');
  const identity = identityOf(file);
  const input = identity === undefined || isUpdate ? undefined : inputs.get(identity);
  if (input !== undefined) throw namedTwice(file, input, 'an input');
  return identity;
}

function reserve(output: Output): void {
  const identity = checkAgainstInputs(output);
  if (identity === undefined) return;
  const other = outputs.get(identity);
  if (other) throw namedTwice(output.file, other.file, 'another output');
  outputs.set(identity, output);
}

/**
 * Applies the rule before the work begins. Each output is declared once. `named` are the inputs that the command line
 * names; the others are noticed as they are read.
 */
export function declareOutputs(wanted: readonly OptionalOutput[], named: readonly (string | undefined)[] = []): void {
  for (const file of named) if (file !== undefined) addInput(file);
  const declared = wanted.filter((output): output is Output => output.file !== undefined);
  for (const output of declared) {
    onFile(output.file, () => {
      reserve(output);
      if (CONTINUED.includes(output.kind)) reserve({ ...output, file: lockOf(output.file) });
    });
  }
  for (const output of declared.filter(({ kind }) => !CONTINUED.includes(kind)))
    onFile(output.file, () => identityOf(output.file) !== undefined && checkKind(output));
}

/** Applies the rule at the moment of writing, when more inputs are known and other outputs exist. */
export function checkOutput(output: Output): void {
  const identity = checkAgainstInputs(output);
  if (identity === undefined) return;
  // What the command itself has printed to a redirected /dev/stdout is no older file.
  if (!isStandardStream(output.file)) checkKind(output);
  // The command may read back what it has written, and the system may give the old file's number to another.
  outputs.delete(identity);
}
