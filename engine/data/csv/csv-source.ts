import { isMissingWord, type ColumnProfile } from '../columns/profile';
import { readColumn } from '../columns/read-column';
import { decimalEvidence } from '../columns/read-numbers';
import type { Reading } from '../columns/reading';
import type { DataFile } from '../data-file';
import { copyField, type CopyText, type Source } from '../source';
import { readBody } from './body';
import { sampleFile, SEPARATOR_NAMES } from './dialect';
import { findLayout, type Layout } from './layout';
import { copySeparator, plainRowsPattern } from './plain-rows';
import { isBlank, type CsvRecord, type Dialect } from './records';
import { headerWord, NULL_SPELLINGS, repeatsHeader, surveyRows } from './survey';

interface CsvColumn extends Reading {
  readonly heading: string;
  readonly profile: ColumnProfile;
}

/** Looks through delimited text once, so that every value has had its say before the table is made. */
export async function openCsv(file: DataFile): Promise<Source> {
  const sample = await sampleFile(file);
  const { dialect } = sample;
  const layout = findLayout(file, sample);
  const { profiles, endLine } = await surveyRows(file, dialect, layout);
  const evidence = decimalEvidence(profiles, dialect.separator);
  const fields = profiles.map((profile, index) => ({
    ...readColumn(file, profile, evidence),
    heading: layout.headings[index] ?? '',
    profile,
  }));
  // A separator at the end of each line makes a field without a name or a value.
  const columns = fields.slice(
    0,
    1 +
      Math.max(
        0,
        fields.findLastIndex(({ heading, profile }) => heading || !profile.isEmpty),
      ),
  );
  const nullWords = nullWordsInText(file, columns);

  const separator = copySeparator(dialect);
  const valueOf = (
    { values, quoted, line }: CsvRecord,
    { respell }: CsvColumn,
    index: number,
  ): string | null => {
    const value = values[index] ?? '';
    if (!respell)
      return (value === '' || nullWords.includes(value)) && (!quoted[index] || layout.quotesAll)
        ? null
        : value;
    const bare = value.trim();
    return bare === '' || isMissingWord(bare) || nullWords.includes(bare) ? null : respell(bare, line);
  };
  const toCopyText = (item: CsvRecord | CopyText): CopyText => {
    if ('text' in item)
      return { ...item, text: withoutEnds(item.text, fields.length - columns.length, separator) };
    const values = columns.map((column, index) => copyField(valueOf(item, column, index)));
    return { place: item.line, text: `${values.join(separator)}\n` };
  };
  const plain = fields.map(({ profile, respell, decimal }) => ({ profile, isText: !respell, decimal }));
  const pattern = plainRowsPattern(plain, dialect, [...nullWords, ...headerWord(layout)]);

  return {
    description: describe(file, dialect, layout),
    columns: columns.map(({ heading, profile, type, remarks, respell }) => ({
      heading,
      name: profile.name,
      type,
      remarks,
      quotedEmptyIsNull: respell !== undefined || layout.quotesAll,
    })),
    separator,
    unit: 'line',
    async *rows() {
      for await (const batch of readBody(file, dialect, layout.firstDataLine, () => pattern)) {
        yield batch
          .filter(
            (item) =>
              'text' in item || (item.line < endLine && !isBlank(item) && !repeatsHeader(item, layout)),
          )
          .map(toCopyText);
      }
    },
  };
}

/** NA may be Namibia. But a file that writes NULL among its numbers means the same by it among its texts. */
function nullWordsInText(file: DataFile, columns: readonly CsvColumn[]): string[] {
  const holders = (word: string): CsvColumn[] =>
    columns.filter(({ profile }) => profile.missingWords.has(word));
  const words = [...file.options.nullWords];
  for (const word of NULL_SPELLINGS.filter((spelling) => !words.includes(spelling))) {
    const inText = holders(word).find(({ respell }) => !respell)?.profile.name;
    if (inText === undefined) continue;
    if (word === '\\N' || holders(word).some(({ respell }) => respell)) {
      words.push(word);
      file.note(word, `${word} without quotes is read as no value in columns of text too.`);
    } else
      file.note(
        word,
        `The column ${inText} keeps ${word} as a word.`,
        `If it stands for no value, add null=${word}.`,
      );
  }
  return words;
}

/** Plain rows without carriage returns, and without their last `count` fields, which are empty. */
function withoutEnds(rows: string, count: number, separator: string): string {
  const text = rows.includes('\r') ? rows.replaceAll('\r', '') : rows;
  return count === 0 ? text : text.replace(new RegExp(`(?:\\${separator}(?:"")?){${count}}\n`, 'g'), '\n');
}

function describe(file: DataFile, { separator, quote }: Dialect, { headerLine }: Layout): string[] {
  return [
    separator === '' ? 'one column' : `separated by ${SEPARATOR_NAMES.get(separator) ?? separator}`,
    file.encoding,
    headerLine === undefined ? 'no header' : `header on line ${headerLine}`,
    ...(quote === 'backslash' ? ['quotes escaped with backslashes'] : []),
  ];
}
