import { wholeType } from '../columns/numbers';
import { ColumnProfile, isMissingWord, type Example } from '../columns/profile';
import { readColumn } from '../columns/read-column';
import { decimalEvidence } from '../columns/read-numbers';
import { asText, lineHolds, widenedToText, type Reading } from '../columns/reading';
import type { DataFile } from '../data-file';
import { arrayLiteral } from '../source';
import { forEachPart, parse, readString, unexpected } from './tokens';

/** A column's type, and the way from a value's JSON, which is not `null`, to PostgreSQL's text. */
interface JsonReading extends Pick<Reading, 'type' | 'remarks'> {
  convert(json: string, line: number): string | null;
}

type Kind = 'integer' | 'bigint' | 'numeric' | 'boolean' | 'text' | 'array' | 'object';

const NUMBER_KINDS: readonly Kind[] = ['numeric', 'bigint', 'integer'];
/** With the words that Python and JavaScript write for floats that JSON lacks. */
const NUMBER = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|NaN|-?Infinity)$/;

/** The kinds of value that one key has held so far. */
export class JsonColumn {
  private readonly kinds = new Map<Kind, Example>();
  private readonly itemKinds = new Set<Kind>();
  private readonly strings = new ColumnProfile('');

  /** Throws a JsonFault at `at` if the value is not JSON. */
  add(json: string, line: number, at: number): void {
    if (json === 'null') return;
    const kind = kindOf(json, at);
    if (!this.kinds.has(kind)) this.kinds.set(kind, { line, value: json.slice(0, 100) });
    if (kind === 'text') this.strings.add(readString(json, at), line);
    if (kind === 'array' || kind === 'object') parse(json, at);
    if (kind === 'array' && !this.itemKinds.has('object')) {
      forEachPart(json, (_, item) => item === 'null' || this.itemKinds.add(kindOf(item, at)));
    }
  }

  read(file: DataFile, name: string): JsonReading {
    const given = file.options.types.get(name);
    const [kind, otherKind] = widest(this.kinds.keys());
    const [itemKind = 'text', otherItemKind] = widest(this.itemKinds);
    const isFlatArray =
      kind === 'array' && !otherKind && !otherItemKind && itemKind !== 'array' && itemKind !== 'object';
    if (
      given === undefined
        ? !isFlatArray && (this.kinds.has('array') || this.kinds.has('object'))
        : /^jsonb?$/i.test(given)
    ) {
      return {
        type: given ?? 'jsonb',
        remarks: [],
        convert: (json) => (/^[NI]|^-I/.test(json) ? `"${json}"` : json),
      };
    }
    if (given === undefined ? isFlatArray : given.endsWith(']')) {
      return { type: given ?? `${itemKind}[]`, remarks: [], convert: toArray };
    }
    const { type, remarks, respell } = this.readScalars(
      file,
      Object.assign(this.strings, { name, givenType: given }),
    );
    const convert = (json: string, line: number): string | null => {
      if (!json.startsWith('"')) return json;
      const value = readString(json);
      if (!respell) return value;
      return value === '' || isMissingWord(value) ? null : respell(value, line);
    };
    return { type, remarks, convert };
  }

  private readScalars(file: DataFile, strings: ColumnProfile): Reading {
    const [kind, otherKind] = widest(this.kinds.keys());
    const [one, other] = [kind && this.kinds.get(kind), otherKind && this.kinds.get(otherKind)];
    if (strings.givenType === undefined) {
      if (one && other) {
        const bare = ({ line, value }: Example): string => lineHolds({ line, value }).replace(/"(.*)"/, '$1');
        return widenedToText(file, strings, `${bare(one)} and ${bare(other)}`);
      }
      if (kind !== 'text') return kind ? { type: kind, remarks: [] } : asText('no values');
      // JSON has numbers and booleans of its own, so in quotes they are meant as text.
      if (strings.families.has('number') && !strings.isText)
        return asText(`numbers in quotes; add ${strings.name}::numeric to convert them`);
      if (strings.families.has('number') || strings.families.has('boolean') || strings.isEmpty)
        return asText();
    }
    return readColumn(file, strings, decimalEvidence([], ''));
  }
}

function kindOf(json: string, at: number): Kind {
  const first = json[0];
  if (first === '"' || first === '[' || first === '{')
    return first === '"' ? 'text' : first === '[' ? 'array' : 'object';
  if (json === 'true' || json === 'false') return 'boolean';
  if (!NUMBER.test(json)) throw Object.assign(unexpected(json, 0, 'a value'), { at });
  return /^-?\d+$/.test(json) ? wholeType(json) : 'numeric';
}

/** The kinds, with the widest number standing for all numbers. */
function widest(kinds: Iterable<Kind>): Kind[] {
  const all = [...kinds];
  const number = NUMBER_KINDS.find((kind) => all.includes(kind));
  return all.filter((kind) => kind === number || !NUMBER_KINDS.includes(kind));
}

function toArray(json: string): string {
  if (!json.startsWith('[')) return json.startsWith('"') ? readString(json) : json;
  const items: (string | null)[] = [];
  forEachPart(json, (_, item) =>
    items.push(item === 'null' ? null : item.startsWith('"') ? readString(item) : item),
  );
  return arrayLiteral(items);
}
