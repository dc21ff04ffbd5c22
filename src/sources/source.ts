/** A `.gcda` or `.da` file that arrived as such, not inside a log. */
export interface WholeFile {
  readonly path: string;
  readonly bytes: Buffer;
  /** How it arrived, reported as the dump's dialect. */
  readonly dialect: string;
  /** The transfer broke off, so the bytes are only the file's start. */
  readonly cut?: boolean;
  /** Its counts started from zero, so it never continues an earlier file. */
  readonly fromZero?: boolean;
}

/** An input, ready to be read. */
export interface Source {
  /** What messages and outputs call it. Never holds credentials. */
  readonly name: string;
  /** A board is at the other end: what it prints is a new run, even when an earlier one printed the same. */
  readonly device?: boolean;
  /** It may fall silent and go on later, so what has arrived is passed on without waiting for the end. */
  readonly live?: boolean;
  /** Its path, if it is a file that can be read again. */
  readonly file?: string;
  /** Its real path, if it is a single `.gcda` or `.da` file. */
  readonly countFile?: string;
  /** The number of bytes, when known. */
  readonly size?: number;
  /** Is shown each chunk of the console before that is read, and is waited for. */
  readonly see?: (chunk: Buffer) => Promise<void>;
  /** Yields the input as it arrives, and ends without an error once `stop` is aborted. Fails with a CovpipeError. */
  open(stop: AbortSignal): AsyncIterable<Buffer | WholeFile>;
}

/** An input that is a folder. */
export interface FolderSource extends Omit<Source, 'open'> {
  /** Its real path. */
  readonly root: string;
}
