// What the files in a folder or an archive are, as far as their names and first bytes tell.
import { RESULT_JSON } from '../../events/json/event-json.js';
import { isCountFile } from '../../gcov/count-file.js';
import { withoutAsideSuffix } from '../../outputs/folder/stored-files.js';

/**
 * - `counts`: a `.gcda` or `.da` file. `set-aside`: one of another build, as an output folder keeps it.
 * - `log`: whatever may hold dumps. `events`: covpipe's NDJSON.
 * - `packed`: compressed in a way that covpipe cannot read.
 */
export type FileKind = 'counts' | 'log' | 'events' | 'set-aside' | 'packed' | 'other';

/** covpipe's own records, and what macOS adds to an archive for each file. */
const BOOKKEEPING = /(?:^|\/)(?:\.covpipe\/|__MACOSX\/|\._[^/]*$)/;
const NO_LOGS_BELOW = /(?:^|\/)(?:\.git|\.svn|\.hg|node_modules|CMakeFiles)\//;
/** Firmware and its sources have the very markers that the firmware prints. */
const BUILD_FILE =
  /\.(?:[chsoad]|cc|[ch]pp|[ch]xx|hh|ii?|inc|ld|rs|py|pyc|sh|cmake|ninja|mk|obj|lib|so|dll|exe|elf|axf|map|lst|su|gcno|bbg?|gcov)$/i;
const DOCUMENT = /\.(?:md|rst|pdf|png|jpe?g|gif|svg|css|js|html?)$/i;
const PROGRAM = /^(?:\x7fELF|!<arch>\n|MZ\x90\0|[\xce\xcf]\xfa\xed\xfe)/;

export function kindOf(name: string): FileKind {
  if (BOOKKEEPING.test(name)) return 'other';
  if (isCountFile(name)) return 'counts';
  if (withoutAsideSuffix(name) !== name) return 'set-aside';
  if (NO_LOGS_BELOW.test(name) || BUILD_FILE.test(name) || DOCUMENT.test(name)) return 'other';
  if (/\.(?:log|txt|tar)\.(?:xz|bz2|zst)$|\.7z$/.test(name)) return 'packed';
  return /\.ndjson(?:\.gz)?$/.test(name) ? 'events' : 'log';
}

/** Whether a file's first bytes show that it is no log, whatever its name. */
export function isNoLog(head: Buffer): boolean {
  const text = head.toString('latin1', 0, 512);
  return PROGRAM.test(text) || RESULT_JSON.test(text);
}

/** Such as `uart.log`, `uart.log.1.gz`, `console.txt`, `consoleText` or `logs.tar`. */
export const isNamedLikeLog = (name: string): boolean =>
  /\.(?:log|txt|out|cap|ndjson|tar|tgz|zip|gz)(?:\.\d+)?$|(?:^|\/)[^./]+$/i.test(name) &&
  !name.endsWith('CMakeLists.txt');
