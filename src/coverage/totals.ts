import type { ReportTotals, Ratio, ReportFile, ReportFunction, ReportLine } from './report.js';

export function sumRatios<T>(items: Iterable<T>, ratioIn: (item: T) => Ratio | undefined): Ratio {
  const sum = { covered: 0, total: 0 };
  for (const item of items) {
    const part = ratioIn(item);
    sum.covered += part?.covered ?? 0;
    sum.total += part?.total ?? 0;
  }
  return sum;
}

export function ratioOf(items: readonly { readonly count: number | bigint }[]): Ratio {
  let covered = 0;
  for (const { count } of items) if (count > 0) covered++;
  return { covered, total: items.length };
}

export function totalsOf(lines: readonly ReportLine[], functions: readonly ReportFunction[]): ReportTotals {
  return {
    lines: ratioOf(lines),
    branches: sumRatios(lines, ({ branches }) => ratioOf(branches)),
    functions: ratioOf(functions),
    conditions: sumRatios(lines, ({ conditions }) => conditions),
    paths: sumRatios(functions, ({ paths }) => paths),
  };
}

export function sumTotals(parts: readonly { readonly totals: ReportTotals }[]): ReportTotals {
  const sum = (kind: keyof ReportTotals): Ratio => sumRatios(parts, ({ totals }) => totals[kind]);
  return {
    lines: sum('lines'),
    branches: sum('branches'),
    functions: sum('functions'),
    conditions: sum('conditions'),
    paths: sum('paths'),
  };
}

/** `87.5%`. It says 0 or 100 only when that is exact, and `n/a` when there is nothing to cover. */
export function percent({ covered, total }: Ratio): string {
  if (total === 0) return 'n/a';
  const share = (100 * covered) / total;
  return `${(covered === 0 || covered === total ? share : Math.min(99.9, Math.max(0.1, share))).toFixed(1)}%`;
}

/** `87.5% (7/8)`. */
export const ratioText = (ratio: Ratio): string => `${percent(ratio)} (${ratio.covered}/${ratio.total})`;

export function mostMissedFirst(files: readonly ReportFile[]): ReportFile[] {
  const missed = ({ totals: { lines } }: ReportFile): number => lines.total - lines.covered;
  return files.toSorted((first, second) => missed(second) - missed(first));
}
