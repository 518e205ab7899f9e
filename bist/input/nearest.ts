function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const substitution = previous[column - 1] + (a[row - 1] === b[column - 1] ? 0 : 1);
      current.push(Math.min(substitution, previous[column] + 1, current[column - 1] + 1));
    }
    previous = current;
  }
  return previous[b.length];
}

/** The choice that a mistyped word most likely meant, if any lies within `reach` edits. */
export function nearest(word: string, choices: Iterable<string>, reach = 1 + (word.length >> 2)): string | undefined {
  const typed = word.slice(0, 200).toLowerCase();
  let best: string | undefined;
  for (const choice of choices) {
    if (Math.abs(choice.length - typed.length) > reach) continue;
    const distance = editDistance(typed, choice.toLowerCase());
    if (distance > reach) continue;
    best = choice;
    reach = distance - 1;
  }
  return best;
}

/** ` Did you mean "x"?`, or nothing when no choice is close. */
export function didYouMean(word: string, choices: Iterable<string>): string {
  const choice = nearest(word, choices);
  return choice === undefined ? '' : ` Did you mean "${choice}"?`;
}
