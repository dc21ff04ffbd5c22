import type { Line } from '../console/line.js';
import { HEX } from '../repair/encodings.js';
import {
  type ChannelView,
  type Dialect,
  HEX_TAIL,
  type Interruption,
  NAME_HINTS,
  PATIENCE,
  type Reader,
  SUFFIX,
} from './dialect.js';
import { type Emit, OVERLAP, reportNoData, STRAY, start } from './found.js';
import { DigitImage, Habits } from './digit-image.js';
import { isSameFile } from './general/names.js';

const PATH_END = new RegExp(String.raw`${SUFFIX}\s*$`);
const IMAGE = /61646367..3\d3\d[34]\d|67636461[34]\d3\d3\d/;
/** A function record and the tag of its counters, which show an image whose start is damaged. */
const FUNCTION = /000000010[3c]000000\w{24}0000a101|010000000000000[3c]\w{24}01a10000/;
/** A count file of GCC 2.95 has no magic, only a small number in its first eight bytes. */
const DA_IMAGE = /^\s*[0-9a-f]{8}0{8}(?:[0-9a-f]{16})+\s*$/i;
/** How many foreign lines may stand between a path and its data. */
const PATH_REACH = 16;

const pathOn = ({ text }: Line): string => text.replace(/^.*?\bfilename: /, '').trim();

/**
 *     /build/a.gcda
 *     616463672a323242...
 *
 * | While | On                           | Then                                                |
 * | ----- | ---------------------------- | --------------------------------------------------- |
 * | any   | a line that ends like a path | named                                               |
 * | any   | digits with the magic        | in an image, until that is whole                    |
 * | named | a few other lines            | idle; a loss if the name came right behind an image |
 */
class PathAndHexReader implements Reader {
  private image: DigitImage | undefined;
  /** A line that ends like a path. It means something only if data follows, or a dump is under way. */
  private named: { path: string; line: Line; firm: boolean; skipped?: Line } | undefined;
  private lastData = -1;
  private lastPath = '';
  private readonly habits = new Habits();

  constructor(
    private readonly emit: Emit,
    private readonly channel: ChannelView,
  ) {}

  get busy(): boolean {
    return this.image !== undefined || this.named !== undefined;
  }

  takeData(line: Line): boolean {
    return this.image !== undefined && !IMAGE.test(line.text.slice(0, 24)) && this.image.takeData(line.text, line);
  }

  takeMark(line: Line): boolean {
    const magic = IMAGE.exec(line.text);
    // A lost line end joins a path and its data, or data and the next path.
    const joint = magic
      ? (/\.gcda(?=61646367|67636461)/.exec(line.text) ?? /00(?=(?:filename: |\/).*\.gcda\s*$)/.exec(line.text))
      : null;
    if (joint) {
      const at = joint.index + joint[0].length;
      for (const text of [line.text.slice(0, at), line.text.slice(at)]) this.takeMark({ ...line, text });
    } else if (magic) this.begin(line, magic.index);
    else if (PATH_END.test(line.text.slice(-16))) this.name(line);
    else if (this.named && FUNCTION.test(line.text)) this.begin(line, 0);
    else return false;
    return true;
  }

  takeOther(line: Line): void {
    const { image, named } = this;
    if (image) {
      image.add(line.text, line);
      if (image.idle > PATIENCE || (image.idle <= 1 && image.isComplete({ openEnded: true }))) this.finish(false);
    } else if (named?.path.endsWith('.da') && DA_IMAGE.test(line.text)) {
      this.begin(line, 0);
    } else if (named && line.number - named.line.number > PATH_REACH) this.forget();
  }

  interrupt(reason: Interruption): void {
    if (reason === 'pause' && !this.image?.isComplete({ openEnded: true })) return;
    this.finish(reason === 'boot');
    if (reason === 'other') this.named = undefined;
    else this.forget('cut');
  }

  private name(line: Line): void {
    const { previous } = this.channel;
    const isBehindImage = this.image !== undefined || previous?.number === this.lastData;
    this.finish(false);
    const path = pathOn(line);
    // The name of the image that has just ended may be its closing line.
    const firm = isBehindImage && !isSameFile(path, this.lastPath);
    const pending = this.named?.line === previous ? this.named : undefined;
    if (pending?.path === path) return this.emit(OVERLAP);
    if (this.named?.firm) this.forget();
    this.emit(start(line.number));
    this.named = {
      path,
      line,
      firm: firm && /^(?:[A-Za-z]:)?[\\/]|^\S+$/.test(path),
      skipped: !pending || pending.firm || isSameFile(pending.path, this.lastPath) ? undefined : pending.line,
    };
  }

  private forget(code: 'cut' | 'gap' = 'gap'): void {
    if (this.named?.firm) reportNoData(this.named.path, this.named.line.number, code, this.emit);
    this.named = undefined;
  }

  private begin(line: Line, at: number): void {
    const { named } = this;
    if (!named && this.channel.previous?.text === line.text && this.channel.previous.number === this.lastData) {
      this.lastData = line.number;
      return this.emit(STRAY);
    }
    this.finish(false);
    this.named = undefined;
    if (named?.skipped) reportNoData(pathOn(named.skipped), named.skipped.number, 'gap', this.emit);
    if (!named) {
      this.emit(STRAY);
      this.emit(start(line.number));
    }
    this.image = new DigitImage(HEX, (named?.line ?? line).number, this.habits);
    this.image.stated.path = named?.path;
    this.image.add(line.text.slice(at), line);
    if (this.image.isComplete({})) this.finish(false);
  }

  private finish(cut: boolean): void {
    const { image } = this;
    this.image = undefined;
    if (!image) return;
    this.lastData = image.lastLine;
    this.lastPath = image.stated.path ?? '';
    if (!image.finish({ openEnded: true, cut }, this.emit)) this.emit(OVERLAP);
  }
}

/** The example of GCC 12's manual: a line with the path, perhaps behind `filename: `, and a line of hex. */
export const pathAndHex: Dialect = {
  name: 'gcc-path-hex',
  hints: [...NAME_HINTS, '61646367', '67636461', '0000a101', '01a10000'],
  cue: new RegExp(`${IMAGE.source}|${PATH_END.source}|${FUNCTION.source}`),
  mention: new RegExp(`${PATH_END.source}|${FUNCTION.source}`),
  yields: true,
  byMagic: true,
  tail: HEX_TAIL,
  unfinished: /^(?:filename: )?\/[^\s]+\/[^\s]*(?<!\.da|\.gcda)$/,
  reader: (emit, channel) => new PathAndHexReader(emit, channel),
};
