/*
 * JSON.parse rounds long numbers, and the streaming parsers know no lines. So values are cut out of the
 * text here and stay text; JSON.parse only judges them.
 */

/** Thrown with an offset in the text that was given. */
export class JsonFault extends Error {
  constructor(
    readonly at: number,
    message: string,
  ) {
    super(message);
  }
}

const BACKSLASH = 92;
const STRUCTURE = /["[\]{}]/g;
const END_OF_WORD = /[\s,:\]}]/g;

/** Just past the value that starts at `start`, or -1 if the text ends first. Checks nothing. */
export function endOfValue(text: string, start: number): number {
  const first = text[start];
  if (first === '"') return endOfString(text, start);
  if (first !== '{' && first !== '[') {
    END_OF_WORD.lastIndex = start;
    return END_OF_WORD.test(text) ? END_OF_WORD.lastIndex - 1 : -1;
  }
  let depth = 0;
  for (STRUCTURE.lastIndex = start; STRUCTURE.test(text);) {
    const at = STRUCTURE.lastIndex - 1;
    if (text[at] === '"') {
      const end = endOfString(text, at);
      if (end < 0) return -1;
      STRUCTURE.lastIndex = end;
    } else if (text[at] === '{' || text[at] === '[') depth++;
    else if (--depth === 0) return at + 1;
  }
  return -1;
}

/** Calls `take` with the text of each member of an object or item of an array. An item's key is empty. */
export function forEachPart(json: string, take: (key: string, value: string, at: number) => void): void {
  const isObject = json.startsWith('{');
  const close = isObject ? '}' : ']';
  let at = afterSpace(json, 1);
  const next = (): string => {
    const start = at;
    const end = endOfValue(json, start);
    if (end <= start) throw unexpected(json, start, 'a value');
    at = afterSpace(json, end);
    return json.slice(start, end);
  };
  while (json[at] !== close) {
    let key = '';
    if (isObject) {
      if (json[at] !== '"') throw unexpected(json, at, 'a key in double quotes');
      const start = at;
      key = readString(next(), start);
      if (json[at] !== ':') throw unexpected(json, at, 'a colon');
      at = afterSpace(json, at + 1);
    }
    const start = at;
    take(key, next(), start);
    if (json[at] === ',') at = afterSpace(json, at + 1);
    else if (json[at] !== close) throw unexpected(json, at, `a comma or ${close}`);
  }
}

/** The text of a string, from its JSON. */
export function readString(json: string, at = 0): string {
  return /[\\\n\r]/.test(json) ? (parse(json, at) as string) : json.slice(1, -1);
}

export function parse(json: string, at: number): unknown {
  try {
    return JSON.parse(json);
  } catch (error) {
    const [, reason = '', position = 0] =
      /^(.*?)(?: in JSON at position (\d+)|, .* is not valid JSON|$)/s.exec((error as Error).message) ?? [];
    throw new JsonFault(at + Number(position), `this is not valid JSON (${reason}).`);
  }
}

export function unexpected(text: string, at: number, expected: string): JsonFault {
  const found = /^.{1,20}/.exec(text.slice(at, at + 20))?.[0];
  return new JsonFault(at, `JSON needs ${expected} here, but ${found ? `has ${found}` : 'the text ends'}`);
}

export function afterSpace(text: string, at: number): number {
  while (text.charCodeAt(at) <= 32) at++;
  return at;
}

function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let before = at;
    while (text.charCodeAt(before - 1) === BACKSLASH) before--;
    if ((at - before) % 2 === 0) return at + 1;
  }
  return -1;
}
