import { isDeepStrictEqual } from 'node:util';
import {
  defer,
  distinctUntilChanged,
  ignoreElements,
  merge,
  mergeMap,
  pairwise,
  repeat,
  retry,
  startWith,
  tap,
  throwError,
  timer,
  type Observable,
} from 'rxjs';
import { eventFromWire, WATCH_LEASE_MS, type WireEvent } from '../../proto/messages.js';
import type { UnitEvent } from '../../proto/unit-memory.js';
import type { LinkClient } from './link-client.js';
import { SilenceError } from './transport.js';

/** An event, or word that some never arrived. The fail memory is the record; events are only news. */
export type WatchedEvent = UnitEvent | { readonly kind: 'lost'; readonly count: number };

const RENEWAL_MS = WATCH_LEASE_MS / 5;

function lostBetween(previous: WireEvent, event: WireEvent): number {
  const [before, now] = [previous.number ?? 0, event.number ?? 0];
  // After a reset the unit counts from 1 again.
  return now > before ? now - before - 1 : now - 1;
}

function eventsBetween([previous, event]: [WireEvent | undefined, WireEvent | undefined]): WatchedEvent[] {
  const count = previous && event ? lostBetween(previous, event) : 0;
  const known = event && eventFromWire(event);
  return [...(count > 0 ? [{ kind: 'lost', count } as const] : []), ...(known ? [known] : [])];
}

/** Follows a unit's events until unsubscribed. It fails when the unit stops answering, or another takes its place. */
export function watch(client: LinkClient): Observable<WatchedEvent> {
  return defer(() => {
    let heardEvent = false;
    const events = client.events.pipe(
      tap(() => (heardEvent = true)),
      distinctUntilChanged<WireEvent>(isDeepStrictEqual),
      startWith(undefined),
      pairwise(),
      mergeMap(eventsBetween),
    );
    const after = (ms: number): Observable<unknown> => timer(ms, client.scheduler);
    const renewals = defer(() => {
      heardEvent = false;
      return client.request({ watch: {} }, 'done');
    }).pipe(
      // On a slow line the answer may be queued behind a burst of events, which show just as well that the unit lives.
      retry({
        delay: (error) => (heardEvent && error instanceof SilenceError ? after(0) : throwError(() => error as Error)),
      }),
      repeat({ delay: () => after(RENEWAL_MS) }),
      ignoreElements(),
    );
    return merge(events, renewals);
  });
}
