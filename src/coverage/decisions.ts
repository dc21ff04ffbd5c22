import type { Ratio, ReportDecision } from './report.js';
import { sumRatios } from './totals.js';

/** The terms of a boolean expression that were shown to decide it, as bit sets. */
export interface DecisionBits {
  readonly terms: number;
  whenTrue: bigint;
  whenFalse: bigint;
}

/** Turns the outcomes that were seen into lists of the terms that lack one. */
export function missingOutcomes({ terms, whenTrue, whenFalse }: DecisionBits): ReportDecision {
  const all = Array.from({ length: terms }, (_, term) => term);
  const notIn = (bits: bigint): number[] => all.filter((term) => ((bits >> BigInt(term)) & 1n) === 0n);
  return { terms, notCoveredTrue: notIn(whenTrue), notCoveredFalse: notIn(whenFalse) };
}

/** Each term has two outcomes to cover. */
export function conditionRatio(decisions: readonly ReportDecision[]): Ratio {
  return sumRatios(decisions, ({ terms, notCoveredTrue, notCoveredFalse }) => ({
    covered: 2 * terms - notCoveredTrue.length - notCoveredFalse.length,
    total: 2 * terms,
  }));
}

/** For each term, those of the outcomes `true` and `false` that it lacks. */
export function lacksByTerm({ terms, notCoveredTrue, notCoveredFalse }: ReportDecision): string[][] {
  return Array.from({ length: terms }, (_, term) => [
    ...(notCoveredTrue.includes(term) ? ['true'] : []),
    ...(notCoveredFalse.includes(term) ? ['false'] : []),
  ]);
}
