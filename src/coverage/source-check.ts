import type { FunctionPlace } from './function-place.js';
import { codeLines } from './source-text.js';

/** `TEST(ring, wraps)` or `static ISR(TIMER0_vect)`: a macro can define a function of any name. */
const MACRO_CALL = /^(?:\w+\s+)*[A-Z_][A-Z0-9_]*\s*(?:\(|$)/;
/** A brace, a macro such as `END_TEST`, or the `end` of Ada and Fortran. */
const FUNCTION_END = /\}|%>|^[A-Z_]{2}|^\w+$|\b[Ee]nd\b/;
const NO_FUNCTION_START = /^(?:$|#|\};?$)/;
const OTHER_BRANCH = /^\s*#\s*el/;
const CONDITIONAL = /^\s*#\s*(?:if|el|endif)/;

/** Checks a source as it is now against what a build says of it. Only clear evidence of an edit counts. */
export class SourceCheck {
  private withoutComments: string[] | undefined;

  constructor(private readonly text: readonly string[]) {}

  /** How the text contradicts a function's place, as the end of "the build has f ...". `undefined` if it does not. */
  contradiction({ name, line, roughStart, endLine, exactEnd }: FunctionPlace): string | undefined {
    const { text } = this;
    const word = nameInSource(name);
    if (word === undefined || line === 0) return undefined;
    if (line > text.length) return `on line ${line}, past the end of the file`;
    if (text[line - 1]!.split(/\W+/).includes(word)) {
      const ends = !exactEnd || endLine === line || FUNCTION_END.test(text[endLine - 1]?.trim() ?? '');
      return ends ? undefined : `ending on line ${endLine}, where no function ends now`;
    }
    const code = this.code()[line - 1]!;
    if (NO_FUNCTION_START.test(code)) return `on line ${line}, where no function starts now`;
    if (roughStart || MACRO_CALL.test(code)) return undefined;
    // In another branch of an #if, the same function may have its plain name where this one has a macro's.
    const heads = this.headsOf(word).filter(({ first }) => !this.hasBetween(OTHER_BRANCH, first, line));
    // Old compilers give the line of the last parameter, or of the opening brace.
    if (heads.length === 0 || heads.some(({ first, last }) => first <= line && line <= last)) return undefined;
    return `on line ${line}, but it is now on line ${heads[0]!.first}`;
  }

  /** Whether an `#if`, `#else` or the like stands between two lines. */
  hasConditionalBetween(one: number, other: number): boolean {
    return this.hasBetween(CONDITIONAL, one, other);
  }

  private hasBetween(pattern: RegExp, one: number, other: number): boolean {
    return this.text.slice(Math.min(one, other), Math.max(one, other)).some((line) => pattern.test(line));
  }

  private code(): string[] {
    return (this.withoutComments ??= codeLines(this.text));
  }

  /** For each definition of a function, the lines from its name to its opening brace. */
  private headsOf(word: string): { first: number; last: number }[] {
    const code = this.code();
    // The name, parameters with one level of inner parentheses, words such as `const`, and the brace.
    const head = new RegExp(`^.*\\b${word}\\s*\\((?:[^();{}]|\\([^();{}]*\\))*\\)[\\w\\s]*\\{`);
    const heads = [];
    for (let index = 0; index < code.length; index++) {
      const found = code[index]!.includes(word) ? head.exec(code.slice(index, index + 30).join('\n')) : null;
      if (found) heads.push({ first: index + 1, last: index + found[0].split('\n').length });
    }
    return heads;
  }
}

/**
 * The word that names a function in its source: `push` for `_ZN4Ring4pushEi`, and `Ring` for its constructor.
 * Operators, lambdas, members of templates and what the compiler made up have none.
 */
function nameInSource(name: string): string | undefined {
  if (!name.startsWith('_Z')) return /^(?!_GLOBAL__|__cxx_|__tcf_|__clang_|_sub_)\w+$/.test(name) ? name : undefined;
  const nested = /^_ZN[rVKRO]*/.exec(name)?.[0];
  let rest = name.slice(nested?.length ?? 2);
  // Each part is its length and its letters, after an L if it is static.
  for (let part = /^L?(\d+)/.exec(rest); part; part = /^L?(\d+)/.exec(rest)) {
    const end = part[0].length + Number(part[1]);
    const word = rest.slice(part[0].length, end);
    rest = rest.slice(end);
    if (!nested || /^(?:E|[CD]\d)/.test(rest)) return /^(?!__)\w+$/.test(word) ? word : undefined;
  }
  return undefined;
}
