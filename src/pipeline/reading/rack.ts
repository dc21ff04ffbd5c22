// Several boards in one call are read at the same time.
import { setMaxListeners } from 'node:events';
import type { CovpipeError } from '../../events/error.js';
import type { CoverageEvent } from '../../events/events.js';
import { groupBy } from '../../gcov/entry.js';
import { LineLabeller } from '../../sources/live/line-labeller.js';
import { type EventConsumer, feed, type NewConsumer } from '../feed.js';
import type { OpenInput } from '../inputs.js';
import { Statistics } from '../statistics.js';

/** How one board of a rack is doing. */
export interface BoardStatus {
  readonly name: string;
  /** `waiting` lasts until its first byte. */
  state: 'waiting' | 'reading' | 'ended' | 'failed';
  bytes: number;
  readonly counts: { readonly dumps: number; readonly losses: number };
  failures: readonly CovpipeError[];
}

/** Called at each change, with the same list. */
export type RackListener = (boards: readonly BoardStatus[]) => void;

interface Board {
  /** A board that is named again is read again, after the first time. */
  readonly inputs: readonly OpenInput[];
  readonly status: BoardStatus;
  readonly statistics: Statistics;
  /** What its lines start with in `--tee`. */
  readonly label: string;
}

function boardsOf(devices: readonly OpenInput[]): Board[] {
  return [...groupBy(devices, ({ source }) => source.name)].map(([name, inputs], index) => {
    const statistics = new Statistics();
    return {
      inputs,
      status: { name, state: 'waiting', bytes: 0, counts: statistics.counts, failures: [] },
      statistics,
      label: `[board-${index + 1}] `,
    };
  });
}

/** The boards' events are mixed in NDJSON, and whoever reads that again tells them apart by their channel. */
function onOwnChannel(event: CoverageEvent): CoverageEvent {
  const { input, channel } = event.origin;
  return { ...event, origin: { ...event.origin, channel: channel === undefined ? input : `${input} ${channel}` } };
}

async function feedBoard(
  board: Board,
  newConsumer: NewConsumer,
  stop: AbortSignal,
  changed: () => void,
): Promise<void> {
  const { inputs, status, statistics } = board;
  const consumer = newConsumer((event) => statistics.take(event));
  const lines = new LineLabeller(board.label);
  const forBoard: EventConsumer = {
    ...consumer,
    see(chunk) {
      status.state = 'reading';
      status.bytes += chunk.length;
      changed();
      return consumer.see(lines.push(chunk));
    },
    take: (events, source) => consumer.take(events.map(onOwnChannel), source).then(changed),
  };
  status.failures = await feed(inputs, forBoard, stop);
  if (status.bytes > 0) await consumer.see(lines.end());
  status.state = status.failures.length > 0 ? 'failed' : 'ended';
  changed();
}

/**
 * Like {@link feed}, but all boards are read together, where the first of them is named. Each has a consumer of its own,
 * so that one board's boots and dumps say nothing about another's.
 */
export async function feedWithRack(
  inputs: readonly OpenInput[],
  newConsumer: NewConsumer,
  stop: AbortController,
  listener?: RackListener,
): Promise<CovpipeError[]> {
  const first = inputs.findIndex(({ source }) => source.device);
  const later = inputs.slice(first).filter(({ source }) => !source.device);
  const boards = boardsOf(inputs.filter(({ source }) => source.device));
  const statuses = boards.map(({ status }) => status);
  const changed = (): void => listener?.(statuses);
  setMaxListeners(0, stop.signal);

  const failedBefore = await feed(inputs.slice(0, first), newConsumer(), stop.signal);
  changed();
  const readings = boards.map((board) => feedBoard(board, newConsumer, stop.signal, changed));
  try {
    await Promise.all(readings);
  } catch (error) {
    // An output has failed, so no board is worth reading on. Their ports are closed before that is told.
    stop.abort();
    await Promise.allSettled(readings);
    throw error;
  }
  const failedAfter = await feed(later, newConsumer(), stop.signal);
  return [...failedBefore, ...statuses.flatMap(({ failures }) => failures), ...failedAfter];
}
