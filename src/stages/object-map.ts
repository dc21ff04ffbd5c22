import type { Dump } from '../events/events.js';
import { PathMap } from '../events/path-map.js';
import { buildOf } from '../gcov/image.js';

/** A value for each object and build. A path's first build is found by the path alone, as joining strings is slow. */
export class ObjectMap<T> {
  private readonly first = new PathMap<{ stamp: number; version: string; value: T }>();
  private readonly others = new Map<string, T>();

  get size(): number {
    return this.first.values.length + this.others.size;
  }

  get({ path, image }: Dump): T | undefined {
    const first = this.first.get(path);
    if (!first || (first.stamp === (image.stamp | 0) && first.version === image.version)) return first?.value;
    return this.others.get(`${buildOf(image)}:${path}`);
  }

  /** For an object that has no value yet. */
  add({ path, image }: Dump, value: T): T {
    if (this.first.get(path)) this.others.set(`${buildOf(image)}:${path}`, value);
    else this.first.set(path, { stamp: image.stamp | 0, version: image.version, value });
    return value;
  }
}
