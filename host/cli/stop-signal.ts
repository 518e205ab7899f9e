import { fromEvent, merge, type Observable } from 'rxjs';

/** Emits when the user or the system asks the process to end. While it is subscribed to, that is left to the caller. */
export const stopSignal: Observable<unknown> = merge(fromEvent(process, 'SIGINT'), fromEvent(process, 'SIGTERM'));

/** Emits when standard output takes no more, which ends a command whose only job is to print. */
export const outputLost: Observable<unknown> = fromEvent(process.stdout, 'error');
