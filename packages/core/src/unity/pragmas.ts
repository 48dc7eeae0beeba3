// Which pragmas end with their file. One that is not listed here may do anything.

/** These act on the next statement at most. */
const PASSING =
  /^(?:once|message|warning|(?:end)?region|mark|comment|(?:no)?unroll|ivdep|omp (?!declare|threadprivate|requires|begin|assumes)|GCC (?:unroll|ivdep|warning|error|system_header)|clang (?:loop|system_header))\b/;
/** Each of these has a stack of its own, on which `push` saves what it changes. */
const STACKS = [
  /^(?:GCC|clang) diagnostic\b/,
  /^pack\b/,
  /^GCC (?:(?:push|pop)_options|optimize|target)\b/,
  /^GCC visibility\b/,
];

/** Whether a file's pragmas may still hold after it. A header may turn warnings off for those that include it. */
export function pragmasLast(pragmas: readonly string[], isHeader: boolean): boolean {
  const depths = STACKS.map(() => 0);
  const lasts = pragmas.some((pragma) => {
    const stack = STACKS.findIndex((pattern) => pattern.test(pragma));
    if (PASSING.test(pragma) || (isHeader && stack === 0)) return false;
    const depth = depths[stack];
    if (depth === undefined) return true;
    const change = Number(/\bpush/.test(pragma)) - Number(/\bpop/.test(pragma));
    depths[stack] = depth + change;
    return depth === 0 && change <= 0;
  });
  return lasts || depths.some((depth) => depth !== 0);
}
