import { diagnose } from '../../events/diagnose.js';
import type { CoverageEvent } from '../../events/events.js';
import { type Line, subChannel } from '../console/line.js';
import { labelOf } from '../console/prefix-shape.js';
import type { RowRun } from '../console/row-runs.js';
import type { Emit } from '../dialects/found.js';
import { detached } from '../image-events.js';
import { Channel } from './channel.js';
import type { Log } from './channel-events.js';

const MAX_CHANNELS = 10_000;

/** Sorts the lines of one log by their labels, and tells each channel of the boots and resets of its board. */
export class Channels {
  /** The first line that mentions gcov, for the message when no dump is found. */
  nearMiss: Line | undefined;
  private readonly byLabel = new Map<string, Channel>();
  private readonly open = new Set<Channel>();
  /** The latest line of a label that has shown no mark yet, and so has no channel. */
  private lastOrdinary: Line | undefined;
  /** The first line of the log, if it was such a line. It may be the end of a dump that the capture missed. */
  private opening: Line | undefined;
  private tooMany = false;

  constructor(
    private readonly log: Log,
    private readonly emit: (event: CoverageEvent) => void,
  ) {}

  /** Something is open, so that any line may matter. */
  get busy(): boolean {
    return this.open.size > 0;
  }

  /** The number of the first line that a channel holds back. */
  get oldest(): number {
    let oldest = Infinity;
    for (const channel of this.open) oldest = Math.min(oldest, channel.oldest);
    return oldest;
  }

  /** Takes the line if it is just what an open dump expects. Such a line need not be searched for anything else. */
  takeData(line: Line): boolean {
    return this.byLabel.get(line.channel)?.takeData(line) ?? false;
  }

  /** The same for rows, of which `last` is the last line. */
  takeRows(run: RowRun, last: Line): boolean {
    return this.byLabel.get(last.channel)?.takeRows(run, last) ?? false;
  }

  /** Whether a known form is in the middle of a dump on the line's channel. */
  isInDump(line: Line): boolean {
    return this.byLabel.get(line.channel)?.inDump ?? false;
  }

  /** The general reader has taken the line, so what the known forms have open on its channel is over. */
  displace(line: Line): void {
    this.byLabel.get(line.channel)?.interrupt('other', line.number);
  }

  /** The function that the general reader emits to. */
  receiverFor(label: string, name: string, line: number): Emit {
    return (this.byLabel.get(label) ?? this.create(label, line))?.receiverFor(name) ?? (() => {});
  }

  /** @param booted A boot marker was in the line's prefix. */
  take(line: Line, booted: boolean): void {
    const { text, number } = line;
    const { patterns } = this.log;
    const hinted = patterns.isHinted(text.length > 8192 ? text.slice(-8192) + text.slice(0, 8192) : text);
    const boot = patterns.findBoot(text, hinted);
    const reset = hinted ? text.search(patterns.reset) : -1;
    if (boot > 0 && patterns.cutsIn(text, boot)) {
      // The board restarted in the middle of a line, whose start is still of the boot before.
      this.take({ ...line, text: text.slice(0, boot) }, false);
      return this.take({ ...line, text: text.slice(boot) }, true);
    }
    if (booted || boot >= 0) for (const channel of this.concerned(line, boot)) channel.boot(number);
    if (reset >= 0) for (const channel of this.concerned(line, reset)) channel.reset(number);

    if (hinted && /gcov|gcda/i.test(text.slice(0, 256))) this.nearMiss ??= { ...line, text: text.slice(0, 80) };
    const matters = hinted || patterns.isUnfinished(line);
    const channel = this.byLabel.get(line.channel) ?? (matters ? this.create(line.channel, number) : undefined);
    if (!channel) {
      if (text !== '') this.lastOrdinary = line;
      if (number === 1) this.opening = line;
      return;
    }
    channel.take(line);
    if (channel.busy) this.open.add(channel);
    else this.open.delete(channel);
  }

  interrupt(reason: 'pause' | 'end', line: number): void {
    for (const channel of this.byLabel.values()) channel.interrupt(reason, line);
  }

  /**
   * The channels that a boot or a reset applies to. The text before it may be a prefix that is not learned yet, and a
   * label that has never had a dump may be a module's tag or a prompt, in front of its parent's words.
   */
  private concerned({ text, channel, number }: Line, index: number): Set<Channel> {
    const labels = subChannel(channel, index > 0 ? labelOf(text.slice(0, index)) : '').split('\t');
    const channels = new Set<Channel>();
    for (let depth = labels.length; depth >= 0; depth--) {
      const label = labels.slice(0, depth).join('\t');
      const found = this.byLabel.get(label) ?? this.create(label, number);
      if (found) channels.add(found);
      if (found?.hasImages || (found?.busy && depth > 0)) return channels;
    }
    // Noise has taken the place of the label, and there is only one board that it can be.
    const [only, other] = channel === '' ? [...this.byLabel.values()].filter(({ hasImages }) => hasImages) : [];
    return only && !other ? channels.add(only) : channels;
  }

  private create(label: string, line: number): Channel | undefined {
    if (this.byLabel.size >= MAX_CHANNELS + (this.byLabel.has('') || label === '' ? 1 : 0)) {
      const message = `the log has more than ${MAX_CHANNELS} channels; dumps on further ones are left out`;
      if (!this.tooMany) this.emit(diagnose('limit', { input: this.log.input, line }, message));
      this.tooMany = true;
      return undefined;
    }
    const channel = new Channel(label, this.log, this.emit);
    for (const earlier of new Set([this.opening, this.lastOrdinary]))
      if (earlier?.channel === label) channel.take(earlier);
    this.byLabel.set(detached(label), channel);
    return channel;
  }
}
