// The lines of a source, with their counts.
import { conditionRatio, lacksByTerm } from '../../../../coverage/decisions.js';
import type { ReportDecision } from '../../../../coverage/report.js';
import { plural } from '../../../../events/diagnose.js';
import type { Branch, FileCounts, FileText, Line } from '../model.js';
import { countText } from './figures.js';
import { type Content, html, Markup } from './markup.js';

/** What differs between a file's own page and an excerpt of it. */
export interface SourceOptions {
  readonly numbers: readonly number[];
  readonly href: (line: number) => string;
  /** Rows have ids, and lead to their tests. */
  readonly whole: boolean;
  /** Goes into the row of a line. */
  readonly extra?: (line: number) => Content;
}

const MAX_SIGNS = 6;
const TAB = new Markup('\t');

/** Other control characters are spelled out, so that none can hide or reorder code. */
function sourceText(text: string): Content {
  return text.includes('\t') ? text.split('\t').map((part, index) => [index > 0 && TAB, part]) : text;
}

function coloured(text: string, colours = ''): Content {
  let end = 0;
  const tokens = Array.from(colours.matchAll(/([a-z])(\d+)/g), ([, letter, length]) => {
    const token = sourceText(text.slice(end, (end += Number(length))));
    return letter === 'p' ? token : html`<i class="${letter}">${token}</i>`;
  });
  return [tokens, sourceText(text.slice(end))];
}

function branchesOf(branches: readonly Branch[]): Content {
  if (branches.length === 0) return undefined;
  const isTaken = ([count]: Branch): boolean => count !== null && count !== '0';
  const look = (branch: Branch): string => (isTaken(branch) ? 'taken' : 'untaken');
  const sign = (branch: Branch): Content => html`<span class="${look(branch)}">${isTaken(branch) ? '✓' : '✗'}</span>`;
  const outcome = (branch: Branch, index: number): Content => {
    const [count, kind] = branch;
    return html`<li class="${look(branch)}">branch ${index} ${count === null ? 'never reached' : `taken ${count}`}${kind && ` (${kind})`}</li>`;
  };
  const signs = branches.length <= MAX_SIGNS && html`<span class="signs">${branches.map(sign)} </span>`;
  return html`
    <details name="branches">
      <summary>${signs}${branches.filter(isTaken).length}/${branches.length}</summary>
      <ul>${branches.map(outcome)}</ul>
    </details>`;
}

/** For each expression, which term lacks which outcome. */
function conditionsOf(decisions: readonly ReportDecision[]): Content {
  return decisions.map((decision) => {
    const { covered, total } = conditionRatio([decision]);
    const lacks = lacksByTerm(decision).map(
      (outcomes, term) =>
        outcomes.length > 0 && html` <span class="term">term ${term} lacks ${outcomes.join(' and ')}</span>`,
    );
    return html`<div class="conditions ${covered < total ? 'open' : 'met'}">conditions ${covered}/${total}${lacks}</div>`;
  });
}

export function sourceTable(counts: FileCounts, source: FileText | null, options: SourceOptions): Content {
  const { numbers, href, whole, extra } = options;
  const lines = new Map(counts.lines.map((line): [number, Line] => [line[0], line]));
  const [excluded, changed] = [new Set(counts.excluded), new Set(counts.changed)];
  const groups = new Map(
    counts.testGroups.flatMap(({ lines }, group) => lines.map((number) => [number, group] as const)),
  );
  const withTests = whole && groups.size > 0;

  const testsOf = (group: number | undefined): Content => {
    if (group === undefined) return undefined;
    const { count } = counts.testGroups[group]!;
    return html`<button popovertarget="tests-${group}" title="${plural(count, 'test')}">${count}</button>`;
  };
  const row = (number: number, index: number): Content => {
    const [, count = '', state, branches = [], decisions = []] = lines.get(number) ?? [];
    const classes = [
      excluded.has(number) ? 'excluded' : state,
      changed.has(number) && 'changed',
      index > 0 && numbers[index - 1] !== number - 1 && 'apart',
    ].filter(Boolean);
    return html`
      <tr${whole && html` id="line-${number}"`}${classes.length > 0 && html` class="${classes.join(' ')}"`}>
        <th><a href="${href(number)}">${number}</a></th>
        <td class="calls">${excluded.has(number) ? 'excl' : countText(count)}${state === 'part' && '*'}</td>
        <td class="branches">${branchesOf(branches)}</td>
        ${withTests && html`<td class="tests">${testsOf(groups.get(number))}</td>`}
        <td><code>${coloured(source?.text[number - 1] ?? '', source?.colours[number - 1])}</code>${conditionsOf(decisions)}${extra?.(number)}</td>
      </tr>`;
  };
  const titles = html`
    <thead><tr>
      <th>Line</th><td>Count</td><td class="branches">Branches</td>${withTests && html`<td>Tests</td>`}<td>Source</td>
    </tr></thead>`;
  return html`<div class="source"><table>${whole && titles}<tbody>${numbers.map(row)}</tbody></table></div>`;
}
