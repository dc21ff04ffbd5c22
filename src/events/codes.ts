const SLOWER = 'Lower the baud rate or turn on flow control.';

/** The terminal leaves this remedy out. */
export const NO_REMEDY = 'Nothing to do.';

interface Kind {
  readonly severity: 'loss' | 'warning' | 'notice';
  readonly remedy: string;
}

function withSeverity<Code extends string>(
  severity: Kind['severity'],
  remedies: Record<Code, string>,
): Record<Code, Kind> {
  const entries = Object.entries<string>(remedies).map(([code, remedy]) => [code, { severity, remedy }]);
  return Object.fromEntries(entries) as Record<Code, Kind>;
}

/**
 * The diagnostics that are about the notes, options or outputs of one call. The data that it stores is whole in spite of
 * them, and is checked anew by the call that reads it, so they do not travel with NDJSON or stay with a folder.
 */
const OF_ONE_CALL = {
  ...withSeverity('loss', {
    'stale-build': 'Flash the firmware of this build, or give --build the folder it was made in.',
    'no-notes': 'Add a --build for the folder that has its .gcno file; --coverage writes one beside each object.',
    'ambiguous-notes': 'Give --build only the folder of the firmware that ran.',
    'bad-notes': 'Copy the .gcno file again, as binary, or rebuild and run again.',
    'empty-report': 'Check --root, --include and --exclude; if the build was made elsewhere, add --map FROM=TO.',
    'other-revision':
      'Make all builds from one checkout and run them again, or give --build only those of one revision.',
  }),
  ...withSeverity('warning', {
    'masked-path': 'Restore the path with --map, or give --build.',
    implausible: 'Look for a flipped digit in the log; if the count is real, raise --max-count.',
    'made-up-name': 'Give --build, and the notes will name it.',
    'same-object': 'If one log was written with different --strip or --map, delete one of the files.',
    'unmatched-file': 'Delete it if it is of an old build, or add a --build for its notes.',
    'earlier-loss': 'Run the tests again, and start the folder anew with --fresh.',
    'counted-again': 'Unless it is a new run, read all the logs again with --fresh.',
    'read-otherwise':
      'Read all the logs again with --fresh to count what is found now, or use --recount if this is a new run.',
    'folders-differ': 'Use --fresh, or name one folder.',
    'stale-notes': 'Delete the .gcno file, or build again in a clean folder.',
    'negative-count':
      'Compile the dump routine without --coverage, dump with interrupts off, or use -fprofile-update=atomic.',
    'source-changed': 'Check out the sources that the firmware was built from.',
    'unmeasured-change': 'Compile it with --coverage and name its build folder, or leave it out with --exclude.',
    'diff-mismatch': 'Make the diff again, as one diff up to these sources.',
    'empty-diff': 'If there is a change, check the command that wrote the diff.',
    'baseline-mismatch': 'Name a baseline of this project, and check --root.',
    'unpaired-marker': 'Give each START marker its STOP, or use --no-markers.',
    'source-not-found': 'If it is yours, say where it is with --map FROM=TO; if not, name it with --exclude.',
    'bad-marker': 'Correct or remove it; docs/reports.md lists the markers.',
    'unreachable-ran': 'Find out why it ran, or correct the marker.',
  }),
  ...withSeverity('notice', {
    'other-build':
      'If they are different objects, strip fewer folders; otherwise delete the old build when it no longer matters.',
    'already-counted': 'Use --recount if this is a new run with the very same log.',
    'set-aside': 'Look at the file, and delete it if it is of no use.',
    'input-in-output': NO_REMEDY,
    'flow-variants':
      'For branches to add up, compile each build with the same compiler version, optimisation and defines.',
    'unused-glob': 'Check its spelling, and the folder that it starts from.',
    'no-source': 'Say where the sources are with --map FROM=TO or --root.',
  }),
};

/** Every diagnostic, with its severity and its usual remedy. A code keeps its meaning for good. */
export const CODES = {
  ...withSeverity('loss', {
    gap: SLOWER,
    garbled: `${SLOWER} Keep other output off the console during a dump.`,
    cut: 'Keep capturing, and keep the target from resetting, until the dump has ended.',
    masked: 'Use a longer secret, or save the console to a file that the CI system does not mask.',
    checksum: SLOWER,
    ambiguous:
      "Give each board a log or a label of its own; --channel names an unusual label. Jenkins' console text lacks the labels of parallel branches, so save each board's output to a file there.",
    'name-mismatch': SLOWER,
    'missing-end': 'Keep capturing until the end marker has been printed.',
    'missing-start': 'Start capturing before the dump begins, and print it unbuffered.',
    'target-failure': 'Give the gcov runtime more heap memory (Zephyr: CONFIG_COVERAGE_GCOV_HEAP_SIZE).',
    'messages-dropped':
      'Print the dump past the deferred log buffer (Zephyr: CONFIG_LOG_PRINTK=n or CONFIG_LOG_MODE_IMMEDIATE=y).',
    'log-truncated': "Raise the CI system's log limit, or save the console as an artifact and read that.",
    'outdated-runtime': "Update the target's gcov runtime to one that supports GCC 12, or give --build.",
    'wrong-layout': "Give --build, and the notes will decide; or match the target's gcov runtime to the compiler.",
    'header-only':
      "The fault is on the target: match its runtime's gcov_info and number of counter kinds to the compiler.",
    'bad-image': 'Check that the target prints the .gcda image unchanged, and dump again.',
    'bad-event': 'Write the NDJSON file again, or read it with the covpipe that wrote it or a later one.',
    'newer-form': 'Read the log with a later release of covpipe.',
    'bad-path': 'Bring the path inside the output folder with --strip or --map.',
    'no-name': 'Give --build, and the notes will name it.',
    conflict: 'Dump again; if it stays, rebuild, so that the compilations get different stamps.',
    limit: 'Check that the input is a console log, and split it if it is really this large.',
    'bad-archive': 'Copy or download the archive again.',
    interrupted: 'Read that input again.',
    'incomplete-input': 'Run those tests again into an empty folder, or pass --allow-loss.',
    'near-miss': 'Give --build, and the notes will tell which is right.',
    'notes-mismatch': 'Dump again; if it stays, rebuild from clean and flash that firmware.',
    'missing-functions': "Check that the target's dump buffer holds the whole image, and that the capture is complete.",
  }),
  ...withSeverity('warning', {
    'no-data': 'Check that the target dumps its counters; describe a form of your own in a pipeline file.',
    'left-unread':
      'If the count files were not made from it, name it as an input too; from an archive, unpack it first.',
    'events-in-log': 'Name the NDJSON file as an input of its own.',
    'events-removed': 'Unless you filtered the file on purpose, copy it again.',
    'stale-bytes': 'Delete old .gcda files on the target, or print a checksum with each.',
    'counter-decreased': 'If the board restarts without its usual banner, name what it prints with --boot-marker.',
    'started-twice':
      'If the link repeated them, nothing is lost. If the board restarted there, the counts of that boot are missing.',
    'boot-assumed':
      'Start the capture before the board boots; if each dump is of a boot of its own, use --repeats sum.',
    'earlier-dumps':
      'Name all parts of the log in one call, the oldest first, and with --fresh if a part was counted before.',
    'tests-mixed': 'The sum of all tests is right. To tell these apart, run them again.',
    'object-missing': 'Look for lost lines or a garbled name; give each firmware a log of its own.',
    'doubtful-name': 'Look for a garbled character in the log.',
    renamed: 'covpipe reads it as usual; for gcov, use --in-place, or choose another name with --map or --strip.',
    'still-running': 'Use --follow to wait for its end.',
  }),
  ...withSeverity('notice', {
    repaired: 'Keep other output off the console during a dump.',
    'swapped-halves': NO_REMEDY,
    healed: NO_REMEDY,
    'repeats-added':
      'If they came from one boot, read the log with --repeats cumulative or --boot-marker, and --fresh.',
    'dump-missing': 'Nothing to do, unless you tell tests apart.',
    'boot-continued': 'If the two are of different boards, read them in separate calls, the first with --fresh.',
    'run-repeated':
      'If a test runner printed it twice, cut the copy out, or use --repeats cumulative on a log of one dump; then add --fresh.',
  }),
  ...OF_ONE_CALL,
};

/** The stable name of a kind of diagnostic. docs/diagnostics.md explains each. */
export type DiagnosticCode = keyof typeof CODES;

export const isOfOneCall = ({ code }: { code: DiagnosticCode }): boolean => Object.hasOwn(OF_ONE_CALL, code);
