/**
 * A value for each object's path. Every dump brings its objects in the same order, so the path behind the latest is
 * tried first. In a long log, that is much quicker than a Map, whose entries have left the processor's cache by then.
 */
export class PathMap<Value> {
  private readonly places = new Map<string, number>();
  readonly paths: string[] = [];
  readonly values: Value[] = [];
  private latest = -1;

  get(path: string): Value | undefined {
    const next = this.latest + 1;
    const place = next < this.paths.length && this.paths[next] === path ? next : this.places.get(path);
    return place === undefined ? undefined : this.values[(this.latest = place)];
  }

  set(path: string, value: Value): Value {
    const place = this.places.get(path) ?? this.paths.push(path) - 1;
    this.places.set(path, place);
    return (this.values[place] = value);
  }
}
