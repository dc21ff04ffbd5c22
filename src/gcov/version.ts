/** The version of a `.da` count file (GCC 2.95 to 3.2), which has no version word of its own. */
export const DA_VERSION = '.da';

/** A version word as its four characters, most significant byte first: `B22*`. */
export function versionText(word: number): string {
  return String.fromCharCode(word >>> 24, (word >>> 16) & 255, (word >>> 8) & 255, word & 255);
}

/** The inverse of {@link versionText}. */
export function versionWord(text: string): number {
  return (
    ((text.charCodeAt(0) << 24) | (text.charCodeAt(1) << 16) | (text.charCodeAt(2) << 8) | text.charCodeAt(3)) >>> 0
  );
}

/**
 * The GCC release that a version word names, as major * 100 + minor (`B22*` is 1202), or 0 if it names none.
 * The fourth character is the vendor's to choose, so it is ignored.
 */
export function releaseOf(version: string): number {
  const lead = version.charCodeAt(0);
  const middle = version.charCodeAt(1) - 48;
  const last = version.charCodeAt(2) - 48;
  if (!(middle >= 0 && middle <= 9 && last >= 0 && last <= 9)) return 0;
  if (lead >= 51 && lead <= 57) return (lead - 48) * 100 + middle * 10 + last;
  if (lead >= 65 && lead <= 90) return ((lead - 65) * 10 + middle) * 100 + last;
  return 0;
}

/** The compiler in plain words. clang claims a GCC version, from which only a range of its own follows. */
export function describeCompiler({ version, clang }: { version: string; clang: boolean }): string {
  if (version === DA_VERSION) return 'GCC 2.95 to 3.2';
  const release = releaseOf(version);
  const gcc = `GCC ${Math.floor(release / 100)}.${release % 100}`;
  return clang ? `clang (in the format of ${gcc})` : gcc;
}

/** A stamp or checksum as people read it. */
export function hexWord(word: number): string {
  return `0x${word.toString(16).padStart(8, '0')}`;
}
