const MOST_NAME_BYTES = 63;

/** Words that PostgreSQL does not take as a table's name without quotes. */
const RESERVED = new Set(
  `all analyse analyze and any array as asc asymmetric authorization binary both case cast check collate collation
  column concurrently constraint create cross current_catalog current_date current_role current_schema current_time
  current_timestamp current_user default deferrable desc distinct do else end except false fetch for foreign freeze
  from full grant group having ilike in initially inner intersect into is isnull join lateral leading left like limit
  localtime localtimestamp natural not notnull null offset on only or order outer overlaps placing primary references
  returning right select session_user similar some symmetric system_user table tablesample then to trailing true
  union unique user using variadic verbose when where window with`.split(/\s+/),
);

/** Every table has these, and no column may share a name with one. */
const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];

/** A table's name, from its file's, that needs no quotes. */
export function tableNameFor(path: string): string {
  const file = path.split(/[\\/]/).at(-1) ?? '';
  const name = plainName(file.replace(/\.gz$/i, '').replace(/\.[a-z]+$/i, '')) || 'data';
  return cutName(/^\d/.test(name) ? `data_${name}` : RESERVED.has(name) ? `${name}_data` : name);
}

/** A distinct, legal name for each heading. One that is fit as it stands is never taken by another. */
export function columnNamesFor(headings: readonly string[], keep: boolean): string[] {
  const wanted = headings.map((heading, index) =>
    cutName((keep ? heading.replaceAll('\0', '') : plainName(heading)) || `column_${index + 1}`),
  );
  const owners = new Map<string, number>(SYSTEM_COLUMNS.map((name) => [name, -1]));
  wanted.forEach((name, index) => name === headings[index] && !owners.has(name) && owners.set(name, index));
  wanted.forEach((name, index) => owners.has(name) || owners.set(name, index));
  return wanted.map((name, index) => {
    if (owners.get(name) === index) return name;
    for (let number = 2; ; number++) {
      const numbered = cutName(name, `_${number}`);
      if (owners.has(numbered)) continue;
      owners.set(numbered, index);
      return numbered;
    }
  });
}

/** Only case and separators change, so that `userId` typed without quotes still finds its column. */
function plainName(text: string): string {
  return (
    text
      .normalize('NFC')
      .toLowerCase()
      .match(/[\p{L}\p{M}\p{N}_]+/gu) ?? []
  ).join('_');
}

function cutName(name: string, suffix = ''): string {
  const room = new Uint8Array(MOST_NAME_BYTES - suffix.length);
  return name.slice(0, new TextEncoder().encodeInto(name, room).read) + suffix;
}
