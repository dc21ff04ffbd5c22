import { appended } from '../gcov/appended.js';
import { entry } from '../gcov/entry.js';
import { FAKE, type Notes } from '../gcov/notes.js';
import { add, subtract } from './count.js';
import { type Block, sumOf } from './flow-graph.js';
import { lineFlow } from './line-flow.js';
import { type FunctionCounters, ListedArc, type ListedFunction, ListedLine, type ListedSource } from './listing.js';
import type { LineRules } from './line-rules.js';
import { solveFunction } from './solve-flow.js';

/** What all functions of one object share. */
interface ObjectContext {
  readonly notes: Notes;
  readonly rules: LineRules;
  readonly sources: readonly ListedSource[];
  /** Whether lines list their calls as well as their branches. */
  readonly calls: boolean;
}

/** Solves a function and adds it to the lines of its sources. */
export function listFunction(fn: ListedFunction, data: FunctionCounters | undefined, context: ObjectContext): void {
  const { blocks, exit, ran, fault } = solveFunction(context.notes, fn.notes, data?.arcs);
  // gcov takes the last block for the exit even where it is not, and its figures show it.
  const notCounted = context.rules === 'llvm' ? exit : blocks.at(-1)!;
  if (ran) {
    fn.fault = fault;
    fn.count = blocks[0]!.count;
    fn.returned = subtract(exit.count, sumOf(exit.incoming.filter((arc) => arc.flags & FAKE)));
    for (const block of blocks) if (block.count !== 0 && block.id !== 0 && block !== notCounted) fn.blocksExecuted++;
  }
  fn.pathsTaken = data?.paths?.reduceRight((set, bits) => (set << 64n) | BigInt.asUintN(64, bits), 0n) ?? 0n;

  const attachments = new Attachments(fn, data, context.calls);
  if (context.rules === 'gcov') placeByHighestLine(fn, blocks, context, attachments);
  else placeByLastLine(fn, blocks, context, attachments);
  attachments.countFlow();
}

/** The lines that the blocks of one function are attached to. */
class Attachments {
  private blocksOf: Map<ListedLine, Block[]> | undefined;

  constructor(
    private readonly fn: ListedFunction,
    private readonly data: FunctionCounters | undefined,
    private readonly calls: boolean,
  ) {}

  attach(line: ListedLine, block: Block): void {
    // From its first attached block on, a line's count is the flow through it and no longer the plain sum.
    if (!line.blockIds) line.count = 0;
    line.blockIds = appended(line.blockIds, block.id);
    if (block.count === 0 && block.incoming.length === 0) return;
    this.blocksOf ??= new Map();
    this.blocksOf.set(line, appended(this.blocksOf.get(line), block));
  }

  /** Shows a block's branches, calls and conditions on a line. */
  showArcs(line: ListedLine, block: Block): void {
    const { fn: owner, calls } = this;
    let ways = 0;
    for (const arc of block.outgoing) if (!(arc.flags & FAKE)) ways++;
    for (const arc of block.outgoing) {
      const isShown = arc.flags & FAKE ? calls && block.id !== 0 : ways > 1;
      if (isShown) line.arcs = appended(line.arcs, new ListedArc(owner, arc));
    }
    if (owner.notes.decisions) this.showDecisions(line, block);
  }

  private showDecisions(line: ListedLine, block: Block): void {
    const { fn: owner, data } = this;
    owner.notes.decisions?.forEach(({ block: id, terms }, index) => {
      if (id !== block.id) return;
      const bits = (side: number): bigint => BigInt.asUintN(terms, data?.conditions?.[2 * index + side] ?? 0n);
      (line.decisions ??= []).push({ owner, block: id, terms, whenTrue: bits(0), whenFalse: bits(1) });
    });
  }

  countFlow(): void {
    this.blocksOf?.forEach((attached, line) => (line.count = add(line.count, lineFlow(attached))));
  }
}

function touch(lines: Map<number, ListedLine>, number: number, block: Block): ListedLine {
  let line = lines.get(number);
  if (!line) lines.set(number, (line = new ListedLine(number)));
  if (!line.blockIds) line.count = add(line.count, block.count);
  if (!block.exceptional) {
    line.exceptional = false;
    line.unexecutedBlock ||= block.count === 0;
  }
  return line;
}

/** gcov from 8: in each source that a block lists, it belongs to the highest line. */
function placeByHighestLine(
  fn: ListedFunction,
  blocks: readonly Block[],
  context: ObjectContext,
  attachments: Attachments,
): void {
  const { segments } = context.notes;
  const { segmentsStart, segmentsEnd, startLine, endLine } = fn.notes;
  let previous: Block | undefined;
  let highest: ListedLine | undefined;
  for (let at = segmentsStart; at < segmentsEnd; ) {
    const block = blocks[segments[at++]!]!;
    const source = context.sources[segments[at++]!]!;
    const end = at + 1 + segments[at++]!;
    const own = source === fn.source ? fn.lines : undefined;
    // A segment with no lines repeats the block's attachment before it.
    if (block !== previous || at < end) highest = undefined;
    previous = block;
    for (; at < end; at++) {
      const number = segments[at]!;
      const line = touch(own && number >= startLine && number <= endLine ? own : source.lines, number, block);
      if (!highest || number > highest.number) highest = line;
    }
    if (!highest || block.id === 0 || block.id === blocks.length - 1) continue;
    attachments.attach(highest, block);
    attachments.showArcs(highest, block);
  }
}

/** gcov up to 7 and llvm-cov show a block's branches on the last line that it lists. */
function placeByLastLine(
  fn: ListedFunction,
  blocks: readonly Block[],
  context: ObjectContext,
  attachments: Attachments,
): void {
  const { segments } = context.notes;
  const llvm = context.rules === 'llvm';
  const listed = new Map<Block, ListedLine[]>();
  for (let at = fn.notes.segmentsStart; at < fn.notes.segmentsEnd; ) {
    const block = blocks[segments[at++]!]!;
    const source = context.sources[segments[at++]!]!;
    const end = at + 1 + segments[at++]!;
    for (; at < end; at++) {
      const { lines } = llvm ? fn.source : source;
      const onlyInitializer = llvm && fn.notes.startLine === 0 && lines.get(segments[at]!)?.onlyInitializer !== false;
      const line = touch(lines, segments[at]!, block);
      line.onlyInitializer = onlyInitializer;
      entry(listed, block, () => []).push(line);
    }
  }
  let last: ListedLine | undefined;
  for (const block of blocks) {
    const lines = listed.get(block) ?? [];
    last = lines.at(-1) ?? last;
    if (!llvm && last && block.id !== 0 && block !== blocks.at(-1)) attachments.showArcs(last, block);
    // llvm-cov attaches a block to every line, and as often as it lists it.
    for (const line of llvm ? lines : []) {
      attachments.attach(line, block);
      if (line === last) attachments.showArcs(line, block);
    }
  }
}
