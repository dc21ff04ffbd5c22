import type { ReportTotals } from '../../coverage/report.js';

export type Kind = keyof ReportTotals;

export const KIND_TITLES: Readonly<Record<Kind, string>> = {
  lines: 'Lines',
  branches: 'Branches',
  functions: 'Functions',
  conditions: 'Conditions',
  paths: 'Paths',
};

/** Conditions and paths are shown only if the build measures them. */
export function shownKinds(totals: ReportTotals): Kind[] {
  const measured = (['conditions', 'paths'] as const).filter((kind) => totals[kind].total > 0);
  return ['lines', 'branches', 'functions', ...measured];
}
