import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { inputError } from '../errors';

const natural = new Intl.Collator('en', { numeric: true });

/**
 * The files that the patterns name, each pattern's in natural order (`2.sql` before `10.sql`). A file that
 * is itself among them gets only those before it, so that a migration can be opened and run.
 */
export async function findSetupFiles(
  patterns: readonly string[],
  folder: string,
  file: string,
): Promise<string[]> {
  const files = new Set<string>();
  for (const pattern of patterns) {
    const { glob } = await import('tinyglobby');
    const literal = resolve(folder, pattern);
    const found =
      existsSync(literal) && /\.\w+$/.test(literal)
        ? [literal]
        : await glob(existsSync(literal) ? `${pattern}/*.{sql,sql.gz}` : pattern, {
            cwd: folder,
            absolute: true,
          });
    if (found.length === 0) throw inputError(`The set-up pattern "${pattern}" matches no file in ${folder}.`);
    for (const path of found.sort(natural.compare)) files.add(resolve(path));
  }
  const all = [...files];
  return files.has(file) ? all.slice(0, all.indexOf(file)) : all;
}
