/** Cuts a sorted list into runs of items that are tied with the first of their run. */
export function groupTies<Item>(sorted: readonly Item[], isTied: (first: Item, item: Item) => boolean): Item[][] {
  const groups: Item[][] = [];
  for (const item of sorted) {
    const group = groups.at(-1);
    if (group && isTied(group[0], item)) group.push(item);
    else groups.push([item]);
  }
  return groups;
}
