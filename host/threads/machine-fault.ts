/** This machine failed at work that another, or a later try, may well do. That says nothing about the work's input. */
export class MachineError extends Error {
  override readonly name = 'MachineError';
}

const SHORTAGE = /could not allocate|allocation failed|out of memory|^(ENOMEM|EMFILE|ENFILE)\b/i;
/** What loading a damaged or incomplete installation throws. */
const BROKEN_PROGRAM = /^(Syntax|Reference|Compile|Link)Error$|MODULE_NOT_FOUND$/;

/** Whether an error's message tells of a lack of memory or of file handles. */
export const isShortage = (message: string): boolean => SHORTAGE.test(message);

/** For errors of work that reads none of the user's files, so that any failed system call is the machine's. */
export function isMachineFault(error: unknown): boolean {
  const { name, code, syscall, message } = error as NodeJS.ErrnoException;
  return (
    error instanceof MachineError || syscall !== undefined || BROKEN_PROGRAM.test(code ?? name) || isShortage(message)
  );
}
