import { keyPath, type Validator } from '../events/json/schema-errors.js';
import { SINKS } from '../outputs/index.js';

/** As much of a JSON schema as it takes to find its keys. */
interface Schema {
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly items?: Schema;
  readonly allOf?: readonly Schema[];
  readonly if?: Schema;
  readonly then?: Schema;
  readonly enum?: readonly string[];
}

/** Flags whose key has another name, and how a file says the same. */
const FLAG_SPELLINGS: Readonly<Record<string, string>> = {
  out: 'outputs: [{ type: gcda, path: ... }]',
  inPlace: 'outputs: [{ type: in-place }]',
  map: 'stages: [{ type: map, prefixes: [{ from: ..., to: ... }] }]',
  test: 'stages: [{ type: filter, tests: [...] }]',
  noMarkers: 'report: { markers: false }',
};

const camelCase = (key: string): string =>
  key.replace(/^-+/, '').replace(/[-_](.)/g, (_, letter: string) => letter.toUpperCase());

/** Each way to write a key below a schema, such as `report: { root: ... }`. */
function spellingsOf(key: string, { properties = {} }: Schema): string[] {
  return Object.entries(properties).flatMap(([name, child]) => {
    if (name === key) return `${key}: ...`;
    const { items } = child;
    if (!items) return spellingsOf(key, child).map((inner) => `${name}: { ${inner} }`);
    return [items, ...(items.allOf ?? [])].flatMap((variant) => {
      const type = variant.if?.properties?.type?.enum?.[0];
      const start = type === undefined ? '' : `type: ${type}, `;
      return spellingsOf(key, variant.then ?? variant).map((inner) => `${name}: [{ ${start}${inner} }]`);
    });
  });
}

/** If the validator has just refused a key that is right in another place or spelling, says how to write it. */
export function misplacedKey(validate: Validator): string | undefined {
  const { keyword, instancePath, params } = validate.errors![0]!;
  if (keyword !== 'additionalProperties') return undefined;
  const given = String(params.additionalProperty);
  const key = camelCase(given);

  // The compiled validator holds the schema, and shows all of it when the top level is wrong.
  validate(null);
  const schema = validate.errors![0]!.parentSchema as Schema;
  const sink = Object.keys(SINKS).find((type) => camelCase(type) === key);
  const spellings = [
    ...(sink ? [`outputs: [{ type: ${sink}, path: ... }]`] : []),
    ...(Object.hasOwn(FLAG_SPELLINGS, key) ? [FLAG_SPELLINGS[key]!] : []),
    ...spellingsOf(key, schema),
  ].sort((first, second) => first.length - second.length);
  if (spellings.length === 0) return undefined;
  const places = spellings
    .slice(0, 2)
    .map((text) => (text.includes('{') ? `in ${text}` : `at the top level, as ${text}`));
  return `${keyPath(`${instancePath}/${given}`)} is an unknown key. It belongs ${places.join(' or ')}`;
}
