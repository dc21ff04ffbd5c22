/** Aborts `inner` when `outer` is aborted, or at once if it has been. Returns a function that cuts the tie. */
export function passAbort(outer: AbortSignal | undefined, inner: AbortController): () => void {
  const abort = (): void => inner.abort();
  if (outer?.aborted) abort();
  outer?.addEventListener('abort', abort);
  return () => outer?.removeEventListener('abort', abort);
}
