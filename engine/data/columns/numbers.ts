import type { DecimalSign } from '../options';

/**
 * What a number's spelling shows.
 * - `integer`, `bigint`, `numeric`: the narrowest type that holds it.
 * - `point`, `comma`: its decimal sign can only be that one.
 * - `pointOrGroup`, `commaOrGroup`: as in 1.234 and 1,234, the sign may also set off thousands.
 * - `sure`: it is hardly anything but a number. `192.168.100.200` and `555 123 456` lack this.
 * - `accounting`: negative as in (5) or 5-. Never `sure`, since (15,12) may be a point.
 * - `bareExponent`: as in 12E345, which is more often a code.
 * - `respelled`: PostgreSQL would not take it as it stands.
 */
export type NumberMark =
  | 'integer'
  | 'bigint'
  | 'numeric'
  | DecimalSign
  | 'pointOrGroup'
  | 'commaOrGroup'
  | 'sure'
  | 'accounting'
  | 'bareExponent'
  | 'respelled';

const LONGEST_NUMBER = 1000;
const WHOLE = /^-?(?:0|[1-9]\d*)$/;
const NOT_FINITE = /^(?:nan|[+-]?inf(?:inity)?)$/i;
const SIGNED = /^(?:[+\-−](.+)|\((.+)\)|(.+)-)$/;
const DECIMAL_OR_GROUP = /^[1-9]\d{0,2}([.,])\d{3}$/;
/** The whole part (plain, in threes, or in the Indian manner), the fraction and the exponent. */
const UNSIGNED =
  /^(0|[1-9]\d*|[1-9]\d{0,2}([.,'’ \xa0\u2009\u202f])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3}|(?=\.))(?:([.,])\d+)?(e[+-]?\d{1,3})?$/i;

/** Digits that name something, and would be changed by storing them as a number: 007, +4930123456. */
export function isCode(value: string): boolean {
  return /^(?:0\d+|\+\d{7,})$/.test(value);
}

export function numberMarks(value: string): NumberMark[] | undefined {
  if (value.length > LONGEST_NUMBER) return undefined;
  if (WHOLE.test(value)) return [wholeType(value), 'sure'];
  if (NOT_FINITE.test(value)) return ['numeric'];
  if (isCode(value)) return undefined;
  const [, afterSign, inBrackets, beforeMinus] = SIGNED.exec(value) ?? [];
  const digits = afterSign ?? inBrackets ?? beforeMinus ?? value;
  const isAccounting = digits !== value && afterSign === undefined;
  const marks: NumberMark[] = isAccounting || value.startsWith('−') ? ['respelled'] : [];
  const certainty = isAccounting ? 'accounting' : 'sure';

  const doubtfulSign = DECIMAL_OR_GROUP.exec(digits)?.[1];
  if (doubtfulSign)
    return [...marks, 'integer', certainty, doubtfulSign === '.' ? 'pointOrGroup' : 'commaOrGroup'];
  const match = UNSIGNED.exec(digits);
  if (!match) return undefined;
  const [, whole = '', , sign, exponent] = match;
  const group = /\D/.exec(whole)?.[0];
  if (group !== undefined && (group === sign || exponent)) return undefined;

  if (group || sign === ',') marks.push('respelled');
  if (sign === '.' || group === ',') marks.push('point');
  else if (sign === ',' || group === '.') marks.push('comma');
  marks.push(sign || exponent ? 'numeric' : wholeType(whole.replace(/\D/g, '')));
  if (!sign && exponent && !/[+-]/.test(exponent)) marks.push('bareExponent');
  else if (sign || isAccounting || (group !== '.' && group !== ' ')) marks.push(certainty);
  return marks;
}

/** A value that has number marks, as PostgreSQL reads it. No digit is dropped or rounded. */
export function respellNumber(value: string, decimal: DecimalSign): string {
  if (WHOLE.test(value) || NOT_FINITE.test(value)) return value;
  const digits = value
    .replace(/^[+\-−(]|[)-]$/g, '')
    .replace(decimal === 'point' ? /[^\d.eE+-]/g : /[^\d,eE+-]/g, '');
  return (/^[-−(]|-$/.test(value) ? '-' : '') + digits.replace(',', '.');
}

export function wholeType(digits: string): 'integer' | 'bigint' | 'numeric' {
  if (digits.length < 10) return 'integer';
  if (digits.length > 20) return 'numeric';
  const value = BigInt(digits);
  return BigInt.asIntN(32, value) === value
    ? 'integer'
    : BigInt.asIntN(64, value) === value
      ? 'bigint'
      : 'numeric';
}
