import type { Diagnostic } from '../events/events.js';
import type { Review } from './changes/review.js';
import type { Count } from './count.js';
import type { CompiledObject } from './listing.js';

/** How many of some lines, branches, functions, condition outcomes or paths are covered. */
export interface Ratio {
  covered: number;
  total: number;
}

/** Conditions need GCC 14's `-fcondition-coverage` and paths GCC 15's `-fpath-coverage`; otherwise their total is 0. */
export interface ReportTotals {
  readonly lines: Ratio;
  readonly branches: Ratio;
  readonly functions: Ratio;
  readonly conditions: Ratio;
  readonly paths: Ratio;
}

export interface ReportBranch {
  count: Count;
  /** The code came to this branch, whichever way it then went. */
  reached: boolean;
  readonly throws: boolean;
  readonly fallthrough: boolean;
  /** The name of the function that it was compiled into. */
  readonly function: string;
  /** Counted from 0 on each line. Branches that gcov lists together, as those of one template instance, have the same. */
  group: number;
}

/** A boolean expression under MC/DC. Its terms are numbered from 0, in the order of evaluation. */
export interface ReportDecision {
  readonly terms: number;
  /** The terms that were never shown to decide the expression by being true. */
  readonly notCoveredTrue: readonly number[];
  readonly notCoveredFalse: readonly number[];
}

export interface ReportLine {
  readonly number: number;
  /** Over all objects and template instances. Never negative. */
  readonly count: Count;
  /** It ran, but a part of it did not. */
  readonly unexecutedBlock: boolean;
  readonly branches: readonly ReportBranch[];
  /** Two outcomes for each term of {@link decisions}. Both are absent on a line with no measured expression. */
  readonly conditions: Ratio | undefined;
  readonly decisions: readonly ReportDecision[] | undefined;
}

export interface ReportFunction {
  /** As the linker knows it. */
  readonly name: string;
  readonly line: number;
  /** Where the compiler does not record it, the last line with code. */
  readonly endLine: number;
  readonly count: Count;
  readonly paths: Ratio | undefined;
}

export interface ReportFile {
  /** With `/`; relative to the root, if there is one. */
  readonly path: string;
  /** In order, without the excluded ones. */
  readonly lines: readonly ReportLine[];
  readonly functions: readonly ReportFunction[];
  /** The lines of code that markers and options took out. */
  readonly excluded: readonly number[];
  /** The source's lines, if it was found. */
  readonly text: readonly string[] | undefined;
  /** The text is not the one that was compiled. */
  readonly edited?: boolean;
  /** An object with code in this file lost data, so its figures may be too low. */
  readonly incomplete: boolean;
  readonly totals: ReportTotals;
}

/** What one test covered. */
export interface ReportTest {
  readonly name: string;
  /** How many lines no other test covers. */
  readonly only: number;
  /** It is one of a small set of tests that covers every line and branch that all tests together do. */
  readonly needed: boolean;
  /** The numbers of the lines that it ran in one of the report's files, in order. */
  linesIn(file: ReportFile): readonly number[];
  /** The files that it ran code in, with its own counts and without conditions. Worked out anew at each call. */
  files(): ReportFile[];
}

/** What the outputs that mirror gcov need. They work from the objects, and so see no exclusions. */
export interface GcovView {
  readonly objects: readonly CompiledObject[];
  /** A path from the notes after `--map`. */
  mapped(path: string): string;
  /** One name for each source, whichever way the objects spell it. */
  pathOf(object: CompiledObject, source: string): string;
  /** The bytes of a source named by {@link pathOf}. */
  bytesOf(path: string): Buffer | undefined;
}

/** Line, branch and function coverage by source file. Every report is a pure function of this. */
export interface Report extends Review {
  /** The folder that paths are relative to. */
  readonly root: string | undefined;
  /** By path. */
  readonly files: readonly ReportFile[];
  readonly totals: ReportTotals;
  /** By name. Only with `--per-test`. */
  readonly tests?: readonly ReportTest[];
  /** With `--all-sources`: the C and C++ files that no build compiled, sorted. They have no lines and are in no total. */
  readonly notCompiled?: readonly string[];
  /** Sources that are recorded outside the root and found nowhere. They are in no total, but thresholds heed them. */
  readonly unfound?: readonly ReportFile[];
  /** With {@link tests}: the files that no test ran, and what no test accounts for: conditions, and earlier runs. */
  readonly outsideTests?: readonly ReportFile[];
  /** Objects with notes and no sign of a dump. They count as not run. */
  readonly notInLog: string[];
  /** Objects whose every dump was lost on the way. They count as not run, though they may have. */
  readonly lost: string[];
  /** What came to light while the report was made. */
  readonly diagnostics: Diagnostic[];
  /** The first losses, those of {@link diagnostics} among them, and how many there are in all. */
  readonly losses: readonly Diagnostic[];
  readonly lossCount: number;
  readonly gcov: GcovView;
  /** Whom LCOV output is for: any reader, the current lcov 2, or lcov 2.0 to 2.4. */
  readonly lcovVersion: 1 | 2 | 2.4;
  /** A function's name as people write it, or else as it is. */
  readonly demangle: (name: string) => string;
}
