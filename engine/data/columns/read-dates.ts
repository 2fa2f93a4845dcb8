import type { DataFile } from '../data-file';
import type { DateOrder } from '../options';
import { dateMarks, respellDate } from './dates';
import { ISO_DATE } from './plain-values';
import type { ColumnProfile, Example } from './profile';
import { lineHolds, widenedToText, type Reading } from './reading';

export function readDates(file: DataFile, profile: ColumnProfile): Reading {
  const { marks, name } = profile;
  const given = file.options.dates;
  const [dayFirst, monthFirst, shortYear] = [marks.get('dmy'), marks.get('mdy'), marks.get('shortYear')];
  const [zoned, local] = [marks.get('timestamptz'), marks.get('timestamp') ?? marks.get('date')];
  if (profile.givenType === undefined) {
    if (zoned && local) {
      const reason = `${lineHolds(zoned)}, with a time zone, and ${lineHolds(local)}, without one`;
      return widenedToText(
        file,
        profile,
        reason,
        `To take the session's zone where none is given, add ${name}::timestamptz.`,
      );
    }
    if (dayFirst && monthFirst && !given) {
      return widenedToText(
        file,
        profile,
        `${lineHolds(dayFirst)}, day first, and ${lineHolds(monthFirst)}, month first`,
      );
    }
    // Such a value may be no date at all, so it does not stop the load.
    if (shortYear && !given) {
      const hint = 'If these are dates, add dates=dmy, dates=mdy or dates=ymd.';
      return widenedToText(file, profile, `${lineHolds(shortYear)}, which leaves the year open`, hint);
    }
  }

  const proven = dayFirst ? 'dmy' : monthFirst ? 'mdy' : undefined;
  const open = shortYear ?? (proven ? undefined : marks.get('eitherOrder'));
  if (open && !given) throw ambiguous(file, name, open);
  const order = given ?? proven ?? 'dmy';
  const example = marks.get('eitherOrder') ?? shortYear ?? marks.get('respelled');
  return {
    type: zoned ? 'timestamptz' : marks.has('timestamp') ? 'timestamp' : 'date',
    remarks: [
      ...(example ? [`${example.value} is read as ${respellDate(example.value, order)}`] : []),
      ...(marks.has('rounded') ? ['rounded to microseconds'] : []),
    ],
    respell: (value, line) =>
      ISO_DATE.test(value)
        ? value
        : (respellDate(value, order) ?? leaveToPostgres(file, name, { line, value }, order)),
  };
}

/** A column whose type was given may hold spellings that only PostgreSQL knows, such as `infinity`. */
function leaveToPostgres(file: DataFile, name: string, { line, value }: Example, order: DateOrder): string {
  if (!dateMarks(value) && !/^\d\d?[-/. ]\d\d?[-/. ]\d/.test(value)) return value;
  throw file.errorAt(line, `"${value}" in the column ${name} is not a date in the order ${order}.`);
}

function ambiguous(file: DataFile, name: string, { line, value }: Example): Error {
  const choices = (['dmy', 'mdy', 'ymd'] as const).flatMap((order) => {
    const date = respellDate(value, order)?.slice(0, 10);
    return date ? [`dates=${order} for ${date}`] : [];
  });
  return file.errorAt(
    line,
    `the date "${value}" in the column ${name} is ambiguous. Add ${choices.join(' or ')}.`,
    `To keep the column as it is written, add ${name}::text.`,
  );
}
