import type { DateOrder } from '../options';

/**
 * What a date's spelling shows, besides its type.
 * - `dmy`, `mdy`: it is a date in that order alone. `eitherOrder`: it is two different dates.
 * - `shortYear`: its year has two digits.
 * - `rounded`: it is finer than PostgreSQL's microsecond.
 * - `respelled`: it is not in ISO 8601's order.
 */
export type DateMark =
  | 'date'
  | 'timestamp'
  | 'timestamptz'
  | 'dmy'
  | 'mdy'
  | 'eitherOrder'
  | 'shortYear'
  | 'rounded'
  | 'respelled';

const LONGEST_DATE = 70;
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
/** As in PostgreSQL, a year of two digits is the one nearest to 2020. */
const FIRST_SHORT_YEAR = 1970;

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const CLOCK =
  /(?:T|,? +)(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,](\d+))?)?\s?([ap]m)?(?: ?(?:(z|utc|gmt)|(?:utc|gmt)?([+-](?:0\d|1[0-5])(?::?[0-5]\d)?)))?$/i;
const NUMBERS = /^(\d{4}|\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d?)$/;
/** With points and no padding, 1.2.10 and 2024.1.5 are version numbers. */
const VERSION = /^(?!\d\d?\.\d\d?\.\d{4}$)(?=.*\.).*\b\d\b/;
const DAY_THEN_MONTH = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)$/i;
const MONTH_THEN_DAY = /^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4})$/i;

interface Spelling {
  /** Year, month and day as written, in a given order. */
  fields(order: DateOrder): readonly (string | undefined)[];
  /** In ISO 8601, from the space on; empty for a bare date. */
  readonly clock: string;
  readonly marks: DateMark[];
}

export function dateMarks(value: string): DateMark[] | undefined {
  const spelling = readSpelling(value);
  if (!spelling) return undefined;
  const { marks } = spelling;
  const [dayFirst, monthFirst] = [isoDate(spelling, 'dmy'), isoDate(spelling, 'mdy')];
  if (marks.includes('shortYear'))
    return dayFirst || monthFirst || isoDate(spelling, 'ymd') ? marks : undefined;
  if (dayFirst === monthFirst) return dayFirst ? marks : undefined;
  return [...marks, dayFirst && monthFirst ? 'eitherOrder' : dayFirst ? 'dmy' : 'mdy'];
}

/** In ISO 8601, which PostgreSQL reads alike under every DateStyle. Undefined if it is no date in that order. */
export function respellDate(value: string, order: DateOrder): string | undefined {
  const spelling = readSpelling(value);
  const date = spelling && isoDate(spelling, order);
  return date && date + spelling.clock;
}

function readSpelling(value: string): Spelling | undefined {
  if (value.length > LONGEST_DATE) return undefined;
  const time = value.includes(':') ? CLOCK.exec(value) : null;
  const date = (time ? value.slice(0, time.index) : value).replace(WEEKDAY, '');
  const fields = readFields(date);
  const clock = time ? readClock(time) : '';
  if (!fields || clock === undefined) return undefined;
  const marks: DateMark[] = [!time ? 'date' : (time[6] ?? time[7]) ? 'timestamptz' : 'timestamp'];
  if (!/\d{4}/.test(date)) marks.push('shortYear');
  if (!/^\d{4}-/.test(date)) marks.push('respelled');
  if (/[1-9]/.test(time?.[4]?.slice(6) ?? '')) marks.push('rounded');
  return { fields, clock, marks };
}

function readFields(date: string): Spelling['fields'] | undefined {
  const [, first, , second, third] = NUMBERS.exec(date) ?? [];
  if (first !== undefined) {
    if (VERSION.test(date)) return undefined;
    if (first.length === 4) return () => [first, second, third];
    return (order) =>
      order === 'ymd'
        ? [first, second, third]
        : order === 'dmy'
          ? [third, second, first]
          : [third, first, second];
  }
  const [, day, name, year] = DAY_THEN_MONTH.exec(date) ?? [];
  if (name !== undefined) {
    const month = monthNumber(name);
    return (order) => (order === 'ymd' && year?.length === 2 ? [day, month, year] : [year, month, day]);
  }
  const american = MONTH_THEN_DAY.exec(date);
  return american ? () => [american[3], monthNumber(american[1] ?? ''), american[2]] : undefined;
}

function monthNumber(name: string): string {
  return String(MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1);
}

function readClock([, hours, minutes, seconds, fraction, half, utc, offset]: RegExpExecArray):
  string | undefined {
  let hour = Number(hours);
  if (hour > (half ? 12 : 23)) return undefined;
  if (half) hour = (hour % 12) + (half.toLowerCase() === 'pm' ? 12 : 0);
  return ` ${twoDigits(hour)}:${minutes}:${seconds ?? '00'}${fraction ? `.${fraction}` : ''}${utc ? '+00' : (offset ?? '')}`;
}

function isoDate(spelling: Spelling, order: DateOrder): string | undefined {
  const [yearText = '', monthText, dayText] = spelling.fields(order);
  const [written, month, day] = [Number(yearText), Number(monthText), Number(dayText)];
  const year =
    yearText.length === 2 ? FIRST_SHORT_YEAR + ((written + 2000 - FIRST_SHORT_YEAR) % 100) : written;
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 ? 28 + Number(isLeap) : [4, 6, 9, 11].includes(month) ? 30 : 31;
  if (yearText.length < 2 || year < 1 || month < 1 || month > 12 || day < 1 || day > days) return undefined;
  return `${String(year).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}`;
}

function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : String(value);
}
