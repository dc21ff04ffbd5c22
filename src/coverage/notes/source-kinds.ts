// What its path tells about a source.
import { posix } from 'node:path';

/** No headers: one that only declares things has no code, and is in no notes, however often it was compiled. */
export const C_OR_CPP = /\.(?:c|cc|cpp|cxx|c\+\+)$/i;

export const isHeader = (path: string): boolean => /\.h\w*$/.test(path);

/** `util` for `src/util.c` and for `util.c.gcda`. */
export const stem = (path: string): string => posix.basename(path).split('.')[0]!;

const BUILD_PROBES = [
  /(?:^|\/)CMake\w+Compiler(?:Id|ABI)\.\w+$/,
  /(?:^|\/)CMakeFiles\/(?:[^/]+\/CompilerId\w+|CMakeTmp|CMakeScratch)\//,
  /(?:^|\/)meson-private\//,
];

/** A program that a build system compiles to learn about the compiler, with the user's flags. */
export function isBuildProbe(path: string): boolean {
  return BUILD_PROBES.some((pattern) => pattern.test(path));
}

const SYSTEM_FOLDERS = [
  // Also in a sysroot or an SDK.
  /\/usr\/(?:local\/)?include\//,
  /\/include\/c\+\+\//,
  /\/lib(?:64)?\/(?:gcc|gcc-cross|gcc-lib|clang)\//,
  // The C library of a cross compiler, as in arm-none-eabi/include.
  /\/(?:avr|mingw(?:32|64)|picolibc|[\w-]+-(?:eabi|eabihf|elf|linux-\w+|rtems[\d.]*|mingw32))\/(?:sys-)?include\//,
];

/** A header that came with the compiler or the system. */
export function isSystemHeader(path: string): boolean {
  return SYSTEM_FOLDERS.some((pattern) => pattern.test(path));
}
