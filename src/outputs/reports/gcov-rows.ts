import type { Count } from '../../coverage/count.js';
import { conditionRatio, type DecisionBits, lacksByTerm, missingOutcomes } from '../../coverage/decisions.js';
import type { ListedArc, ListedFunction, ListedLine } from '../../coverage/listing.js';
import { printable } from '../../events/diagnose.js';

// Each kind of row in gcov's annotated text.

/** What differs between the versions of gcov. */
export interface Style {
  /** 0 for llvm-cov. */
  readonly release: number;
  readonly stars: boolean;
}

/** Like gcov, this copies the source's bytes whatever their encoding. So rows hold one character for each byte. */
export function asBytes(text: string): string {
  return Buffer.from(printable(text)).toString('latin1');
}

export function row(count: string, number: number, text: string): string {
  return `${count.padStart(9)}:${String(number).padStart(5)}:${text}`;
}

export function countText(line: ListedLine | undefined, { stars }: Style): string {
  if (!line) return '-';
  if (line.count > 0) return `${line.count}${stars && line.unexecutedBlock ? '*' : ''}`;
  return line.exceptional ? '=====' : '#####';
}

export function arcRow(arc: ListedArc, index: number, { release }: Style): string {
  const start = `${arc.call ? 'call  ' : 'branch'} ${String(index).padStart(2)}`;
  if (arc.call) return `${start} ${arc.reached ? `returned ${arc.count}` : 'never executed'}`;
  const kind = arc.fallthrough ? ' (fallthrough)' : arc.throws ? ' (throw)' : '';
  return arc.reached ? `${start} taken ${arc.count}${kind}` : `${start} never executed${release >= 1300 ? kind : ''}`;
}

export function conditionRows(bits: DecisionBits): string[] {
  const decision = missingOutcomes(bits);
  const { covered, total } = conditionRatio([decision]);
  const rows = [`condition outcomes covered ${covered}/${total}`];
  for (const [term, missing] of lacksByTerm(decision).entries()) {
    if (missing.length > 0) rows.push(`condition ${String(term).padStart(2)} not covered (${missing.join(' ')})`);
  }
  return rows;
}

export function functionRow({ notes, count, returned, blocksExecuted }: ListedFunction, style: Style): string {
  const blocks = wholePercent(blocksExecuted, notes.blocks - 2, style);
  return `function ${asBytes(notes.name)} called ${count} returned ${wholePercent(returned, count, style)}% blocks executed ${blocks}%`;
}

function wholePercent(part: Count, whole: Count, { release }: Style): number {
  if (whole === 0 || part === 0) return 0;
  if (release === 0) return Math.max(1, Math.floor((100 * Number(part)) / Number(whole)));
  // gcov divides in single precision, and printf rounds a half to the even side.
  const share = Math.fround(Math.fround(100 * Math.fround(Number(part))) / Math.fround(Number(whole)));
  if (release < 1000) return part === whole ? 100 : Math.min(99, Math.max(1, Math.round(share)));
  if (share > 0 && share < 0.5) return 1;
  return share % 1 === 0.5 ? 2 * Math.round(share / 2) : Math.round(share);
}
