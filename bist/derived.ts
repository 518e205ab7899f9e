/** Caches something derived from an immutable object, such as a circuit, for as long as the object lives. */
export function derived<Key extends object, Value>(derive: (key: Key) => Value): (key: Key) => Value {
  const cache = new WeakMap<Key, Value>();
  return (key) => {
    if (!cache.has(key)) cache.set(key, derive(key));
    return cache.get(key) as Value;
  };
}
