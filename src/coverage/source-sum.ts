import { entry } from '../gcov/entry.js';
import type { FunctionNotes, Notes } from '../gcov/notes.js';
import { add, type Count } from './count.js';
import type { DecisionBits } from './decisions.js';
import { placeOf, segmentsOf } from './function-place.js';
import { type FlowVariant, FunctionSum, measured } from './function-sum.js';
import { type LineSum, newLineSum, outcomesOn, reportLine } from './line-sum.js';
import type { ListedArc, ListedFunction, ListedLine, ListedSource } from './listing.js';
import type { ReportBranch, ReportFunction, ReportLine } from './report.js';

/** For each function of one object, the variant that it is a copy of. */
export type VariantsOf = ReadonlyMap<FunctionNotes, FlowVariant>;

const newFunctionsByName = (): Map<string, FunctionSum> => new Map();
const atLeastZero = (count: Count): Count => (count > 0 ? count : 0);

/**
 * The coverage of one source file over all objects. Lines add up. Branches and conditions add up only between copies of
 * one function with one flow graph; those of another template instance stay apart, so that one never covers for another.
 */
export class SourceSum {
  private readonly functionsByLine = new Map<number, Map<string, FunctionSum>>();
  private readonly lineSums = new Map<number, LineSum>();

  addFunction(notes: Notes, { notes: fn, count, pathsTaken }: ListedFunction): FlowVariant {
    const byName = entry(this.functionsByLine, fn.startLine, newFunctionsByName);
    let sum = byName.get(fn.name);
    if (!sum) byName.set(fn.name, (sum = new FunctionSum(placeOf(notes, fn))));
    sum.count = add(sum.count, atLeastZero(count));
    const variant = sum.variantOf(notes, fn);
    if (fn.paths) {
      variant.paths = fn.paths;
      variant.pathsTaken |= pathsTaken;
    }
    return variant;
  }

  /** The listing is one without calls. */
  addLines(source: ListedSource, variants: VariantsOf): void {
    for (const line of source.lines.values()) this.addLine(line, variants, false);
    for (const { lines } of source.functions)
      if (lines) for (const line of lines.values()) this.addLine(line, variants, true);
  }

  functionSums(): FunctionSum[] {
    return [...this.functionsByLine]
      .filter(([line]) => line > 0)
      .sort(([first], [second]) => first - second)
      .flatMap(([, byName]) => [...byName.keys()].sort().map((name) => byName.get(name)!));
  }

  functions(): ReportFunction[] {
    const sums = this.functionSums();
    let next = 0;
    return sums.map((sum) => {
      const { name, line, endLine, exactEnd } = sum.place;
      while (next < sums.length && sums[next]!.place.line <= line) next++;
      // The last line with code may be one of a later function that was inlined.
      const limit = exactEnd ? Infinity : (sums[next]?.place.line ?? Infinity) - 1;
      const variant = sum.shown('paths');
      const paths = variant.paths > 0 ? measured(variant, 'paths') : undefined;
      return { name, line, endLine: Math.min(endLine, limit), count: sum.count, paths };
    });
  }

  /** `length` is the number of lines in the source, if that is known. */
  lines(length = Infinity): ReportLine[] {
    return [...this.lineSums]
      .filter(([number, { onlyInitializer }]) => number <= length || !onlyInitializer)
      .sort(([first], [second]) => first - second)
      .map(([number, sum]) => reportLine(number, sum));
  }

  /** The branches of this source that lead straight to the code on one of its lines. */
  branchesInto(number: number): ReportBranch[] {
    const sums = this.functionSums().filter(({ place }) => place.line <= number && number <= place.endLine);
    return sums.flatMap((sum) => {
      const { notes, fn, outcomes } = sum.shown('branches');
      const onLine = [...segmentsOf(notes, fn)].filter(
        ({ source, lines }) => source === fn.source && lines.includes(number),
      );
      const blocks = new Set(onLine.map(({ block }) => block));
      return [...(outcomes?.values() ?? [])].flatMap(({ branches, targets }) =>
        branches.filter((_, index) => blocks.has(targets[index]!)),
      );
    });
  }

  /** Pairs the arcs on a line of an object that was added with the branches that they were added to. */
  forEachBranch(line: ListedLine, variants: VariantsOf, visit: (branch: ReportBranch, arc: ListedArc) => void): void {
    forEachArc(line, variants, (arc, variant, index) => {
      const branch = variant.outcomes?.get(this.lineSums.get(line.number)!)?.branches[index];
      if (branch) visit(branch, arc);
    });
  }

  private addLine(line: ListedLine, variants: VariantsOf, listedApart: boolean): void {
    const sum = entry(this.lineSums, line.number, newLineSum);
    sum.onlyInitializer &&= line.onlyInitializer;
    if (line.count > 0) {
      sum.count = add(sum.count, line.count);
      sum.unexecutedBlock &&= line.unexecutedBlock;
    }
    if (line.arcs || line.decisions) this.addOutcomes(sum, line, variants, listedApart);
  }

  private addOutcomes(sum: LineSum, line: ListedLine, variants: VariantsOf, listedApart: boolean): void {
    forEachArc(line, variants, ({ owner, count, reached, throws, fallthrough, to }, variant, index) => {
      const { branches, targets } = outcomesOn(sum, variant, listedApart);
      const branch = (branches[index] ??= {
        count: 0,
        reached: false,
        throws,
        fallthrough,
        group: 0,
        function: owner.notes.name,
      });
      targets[index] = to;
      branch.count = add(branch.count, atLeastZero(count));
      branch.reached ||= reached || count > 0;
    });
    line.decisions?.forEach(({ owner, block, terms, whenTrue, whenFalse }) => {
      const variant = variants.get(owner.notes);
      if (!variant) return;
      const decisions = (outcomesOn(sum, variant, listedApart).decisions ??= new Map<number, DecisionBits>());
      const decision = entry(decisions, block, () => ({ terms, whenTrue, whenFalse }));
      decision.whenTrue |= whenTrue;
      decision.whenFalse |= whenFalse;
    });
  }
}

/** The arcs of each function on a line stand together, in the same order in every copy. `index` counts within those. */
function forEachArc(
  { arcs }: ListedLine,
  variants: VariantsOf,
  visit: (arc: ListedArc, variant: FlowVariant, index: number) => void,
): void {
  let index = 0;
  arcs?.forEach((arc, at) => {
    index = at > 0 && arc.owner === arcs[at - 1]!.owner ? index + 1 : 0;
    const variant = variants.get(arc.owner.notes);
    if (variant) visit(arc, variant, index);
  });
}
