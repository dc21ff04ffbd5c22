import { CODES, type DiagnosticCode } from './codes.js';
import type { Diagnostic, Origin } from './events.js';

/** A diagnostic with its code's severity and remedy. The message is a sentence that names the object, if any. */
export function diagnose(code: DiagnosticCode, origin: Origin, message: string, object?: string): Diagnostic {
  const { severity, remedy } = CODES[code];
  return { type: 'diagnostic', severity, code, origin, ...(object ? { object } : {}), message, remedy };
}

/** `3 dumps`, `1 dump`. */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** The start of a text from a log, in quotes, for a message. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 48 ? `${text.slice(0, 48)}...` : text);
}

/** Text from a log with its control characters spelled out, so that it cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\0-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Completes a loss with the part of its image that was kept, such as `2 of 3 functions`. */
export function withKept(loss: Diagnostic, part: string): Diagnostic {
  return { ...loss, message: `${loss.message}; kept ${part}`, problem: loss.message };
}

/** `uart.log:12`, or `uart.log`. */
export const placeText = ({ input, line }: Origin): string => (line ? `${input}:${line}` : input);
