import type { Ratio, ReportFile, ReportFunction } from '../../../coverage/report.js';
import { ratioOf, totalsOf } from '../../../coverage/totals.js';
import { groupBy } from '../../../gcov/entry.js';
import type { Figures } from './model.js';

/** The coverage of what lies between the first and the last line of each of a file's functions. */
export function functionFigures(file: ReportFile): Map<ReportFunction, Figures> {
  const starts = groupBy(file.functions, ({ line }) => line);

  const figuresOf = (fn: ReportFunction): Figures => {
    const own = file.lines.filter(({ number }) => number >= fn.line && number <= fn.endLine);
    const { lines, branches, conditions, paths } = totalsOf(own, [fn]);
    // The instances of a template share their lines and conditions. One that was never called has run none of them.
    const isInstance = starts.get(fn.line)!.length > 1;
    const shareOf = (ratio: Ratio): Ratio => (isInstance && fn.count === 0 ? { ...ratio, covered: 0 } : ratio);
    return {
      lines: shareOf(lines),
      branches: isInstance
        ? ratioOf(own.flatMap((line) => line.branches).filter((branch) => branch.function === fn.name))
        : branches,
      ...(conditions.total > 0 && { conditions: shareOf(conditions) }),
      ...(paths.total > 0 && { paths }),
    };
  };
  return new Map(file.functions.map((fn) => [fn, figuresOf(fn)]));
}
