/** What a `Map` and a `WeakMap` have in common. */
type Cache<Key, Value> = Pick<Map<Key, Value>, 'has' | 'get'> & { set(key: Key, value: Value): unknown };

/** A map's value for a key. It is made and stored when it is first asked for. */
export function entryOf<Key, Value>(cache: Cache<Key, Value>, key: Key, make: () => Value): Value {
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as Value;
}

/** Caches something derived from an immutable object, such as a circuit, for as long as the object lives. */
export function derived<Key extends object, Value>(derive: (key: Key) => Value): (key: Key) => Value {
  const cache = new WeakMap<Key, Value>();
  return (key) => cache.get(key) ?? entryOf(cache, key, () => derive(key));
}
