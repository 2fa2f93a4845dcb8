import type { DataFile } from '../data-file';
import { countLineBreaks, TextWindow } from '../text-window';
import { afterSpace, endOfValue, JsonFault, readString, unexpected } from './tokens';

/** A value that may become a row, as text. */
export interface JsonItem {
  readonly line: number;
  readonly json: string;
  /** The keys that lead to it or to the array that holds it, joined by points. */
  readonly path: string;
  readonly isInArray: boolean;
  /** Which of the file's top-level values holds it, from 0. */
  readonly top: number;
}

export interface Descent {
  /** Whether to go through the members of the object at a path, instead of taking it whole. */
  intoObject(path: string, depth: number): boolean;
  intoArray(path: string, firstCharacter: string): boolean;
}

/** Yields undefined when it needs more of the file. */
type Walk<Result = void> = Generator<JsonItem | undefined, Result>;

/** Batches of the file's values. Only one of them need fit in memory, not the array or object around it. */
export async function* walkJson(file: DataFile, descent: Descent): AsyncGenerator<JsonItem[]> {
  const window = new TextWindow(file, 'utf8');
  try {
    let batch: JsonItem[] = [];
    for (const item of new Walker(window, descent).walkFile()) {
      if (item) batch.push(item);
      else {
        yield batch;
        batch = [];
        await window.extend();
      }
    }
    yield batch;
  } catch (error) {
    throw error instanceof JsonFault ? file.errorAt(window.line, error.message) : error;
  } finally {
    await window.close();
  }
}

class Walker {
  private top = 0;

  constructor(
    private readonly window: TextWindow,
    private readonly descent: Descent,
  ) {}

  *walkFile(): Walk {
    for (let next; (next = yield* this.peek()) !== '';) {
      if (next === ',' && this.top > 0) this.window.at++;
      else if (next === '/' || next === '#' || next === '`') yield* this.skipLine();
      else {
        yield* this.walkValue('', 0);
        this.top++;
      }
    }
  }

  private *walkValue(path: string, depth: number): Walk {
    const { window, descent } = this;
    const first = yield* this.peek();
    while (!window.ended && afterSpace(window.text, window.at + 1) >= window.text.length) yield;
    const second = window.text.charAt(afterSpace(window.text, window.at + 1));
    const isArray = first === '[' && descent.intoArray(path, second);
    if (!isArray && !(first === '{' && descent.intoObject(path, depth)))
      return yield yield* this.take(path, false);

    const close = isArray ? ']' : '}';
    window.at++;
    while ((yield* this.peek()) !== close) {
      if (isArray) yield yield* this.take(path, true);
      else {
        yield* this.expect('"', 'a key in double quotes');
        const key = readString((yield* this.take(path, false)).json);
        yield* this.expect(':', 'a colon');
        window.at++;
        yield* this.walkValue(path ? `${path}.${key}` : key, depth + 1);
      }
      yield* this.expect(`,${close}`, `a comma or ${close}`);
      if (window.text[window.at] === ',') window.at++;
    }
    window.at++;
  }

  private *take(path: string, isInArray: boolean): Walk<JsonItem> {
    const { window } = this;
    let end: number;
    while ((end = endOfValue(window.text, window.at)) < 0 && !window.ended) yield;
    if (end < 0 && /["[{]/.test(window.text.charAt(window.at))) {
      throw new JsonFault(window.at, 'a bracket or a quote that opens here is never closed.');
    }
    const json = window.text.slice(window.at, end < 0 ? undefined : end);
    if (json === '') throw unexpected(window.text, window.at, 'a value');
    const item = { line: window.line, json, path, isInArray, top: this.top };
    this.moveTo(window.at + json.length);
    return item;
  }

  /** A comment or a Markdown fence between top-level values. */
  private *skipLine(): Walk {
    const { window } = this;
    let length: number;
    while ((length = window.text.slice(window.at).search(/[\r\n]/)) < 0 && !window.ended) yield;
    this.moveTo(length < 0 ? window.text.length : window.at + length);
  }

  private *expect(characters: string, expected: string): Walk {
    const next = yield* this.peek();
    if (next === '' || !characters.includes(next))
      throw unexpected(this.window.text, this.window.at, expected);
  }

  /** Moves to the next character that is not white space, and gives it. Empty at the end of the file. */
  private *peek(): Walk<string> {
    const { window } = this;
    while (!window.ended && afterSpace(window.text, window.at) >= window.text.length) yield;
    this.moveTo(afterSpace(window.text, window.at));
    return window.text.charAt(window.at);
  }

  private moveTo(at: number): void {
    const { window } = this;
    if (at > window.at) window.line += countLineBreaks(window.text.slice(window.at, at));
    window.at = at;
  }
}
