interface Store<K, V> {
  get(key: K): V | undefined;
  has(key: K): boolean;
  set(key: K, value: V): unknown;
}

/** The value under `key`, computed on first use. */
export function remember<K, V>(store: Store<K, V>, key: K, compute: () => NoInfer<V>): V {
  const known = store.get(key);
  if (known !== undefined || store.has(key)) return known as V;
  const value = compute();
  store.set(key, value);
  return value;
}

export function unique<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

export function groupBy<K, T>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) remember(groups, keyOf(item), () => []).push(item);
  return groups;
}

/**
 * Everything that `roots` reach, each after what it leads to. It keeps its own stack, because chains can be
 * thousands deep. `onCycle` gets the path whose last item leads back to `target`; that edge is not followed.
 */
export function postOrder<T>(
  roots: Iterable<T>,
  next: (item: T) => readonly T[],
  onCycle?: (path: readonly T[], target: T) => void,
): T[] {
  const order: T[] = [];
  const open = new Map<T, boolean>();
  const path: T[] = [];
  const pending: Iterator<T>[] = [roots[Symbol.iterator]()];
  for (let top = pending.at(-1); top; top = pending.at(-1)) {
    const step = top.next();
    if (step.done) {
      pending.pop();
      const finished = path.pop();
      if (finished === undefined) break;
      open.set(finished, false);
      order.push(finished);
    } else if (!open.has(step.value)) {
      open.set(step.value, true);
      path.push(step.value);
      pending.push(next(step.value)[Symbol.iterator]());
    } else if (open.get(step.value)) {
      onCycle?.(path, step.value);
    }
  }
  return order;
}
