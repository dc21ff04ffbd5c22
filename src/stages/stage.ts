import { Observable, type OperatorFunction } from 'rxjs';

/** The state of one subscription to a stage. */
interface Step<In> {
  next(item: In): void;
  complete?(): void;
}

/** An operator from a step that emits any number of items for each that it takes. Each subscription gets its own step. */
export function stage<In, Out>(start: (emit: (item: Out) => void) => Step<In>): OperatorFunction<In, Out> {
  return (source) =>
    new Observable<Out>((subscriber) => {
      const step = start((item) => subscriber.next(item));
      return source.subscribe({
        next(item) {
          try {
            step.next(item);
          } catch (error) {
            subscriber.error(error);
          }
        },
        error: (error: unknown) => subscriber.error(error),
        complete() {
          try {
            step.complete?.();
            subscriber.complete();
          } catch (error) {
            subscriber.error(error);
          }
        },
      });
    });
}
