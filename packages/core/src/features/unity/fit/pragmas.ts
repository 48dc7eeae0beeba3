// Which pragmas end with their file. One that is not listed here may do anything.

/** The pragmas that act on the next statement at most. */
const PASSING =
  /^(?:once|message|warning|(?:end)?region|mark|comment|(?:no)?unroll|ivdep|omp (?!declare|threadprivate|requires|begin|assumes)|GCC (?:unroll|ivdep|warning|error|system_header)|clang (?:loop|system_header))\b/;
/** Each of these pragmas has a stack of its own, on which `push` saves what it changes. */
const STACKS = [
  /^(?:GCC|clang) diagnostic\b/,
  /^pack\b/,
  /^GCC (?:(?:push|pop)_options|optimize|target)\b/,
  /^GCC visibility\b/,
];

/** A `pop` with anything after it may set a value, or take more than one `push` off. */
const POP = /\bpop(?:_options| ?\))?$/;

export interface Pragma {
  text: string;
  /** The `#if`s around the pragma. */
  condition: string;
}

/** Whether a file's pragmas may still hold after it. A header may turn warnings off for those that include it. */
export function pragmasLast(pragmas: readonly Pragma[], isHeader: boolean): boolean {
  /** For each stack, the conditions of its open pushes. */
  const pushes = STACKS.map((): string[] => []);
  const lasts = pragmas.some(({ text, condition }) => {
    const stack = STACKS.findIndex((pattern) => pattern.test(text));
    if (PASSING.test(text) || (isHeader && stack === 0)) return false;
    const open = pushes[stack];
    if (!open) return true;
    if (/\bpop/.test(text)) return !POP.test(text) || open.pop() !== condition;
    if (/\bpush/.test(text)) open.push(condition);
    return !open.some((around) => condition.startsWith(around));
  });
  return lasts || pushes.some((open) => open.length > 0);
}
