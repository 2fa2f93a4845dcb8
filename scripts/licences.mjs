import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from './npm.mjs';

/** Writes licences.txt: the licence of each npm package that has a file among the bundled `inputs`. */
export function writePackageLicences(outdir, inputs) {
  const folders = inputs.flatMap(
    (path) => /^(?:\(disabled\):)?(.*node_modules\/(?:@[^/]+\/)?[^/]+)\//.exec(path)?.[1] ?? [],
  );
  const sections = [...new Set(folders)].map((folder) => describePackage(join(root, folder)));
  const heading = 'The npm packages bundled into Planscope, with their licences.\n';
  writeFileSync(
    join(outdir, 'licences.txt'),
    [heading, ...new Set(sections.sort())].join(`\n${'='.repeat(78)}\n`),
  );
}

function describePackage(folder) {
  const { name, version, license, author } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const files = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isFile());
  const read = (pattern) =>
    files
      .filter((file) => pattern.test(file.name))
      .map((file) => readFileSync(join(folder, file.name), 'utf8').trim());
  let texts = read(/^(licen[cs]e|copying|notice)/i);
  // Some packages keep their licence only at the end of the README, and some only name it.
  if (texts.length === 0)
    texts = read(/^readme/i).flatMap((text) => /^#+ *licen[cs]e[^]{300,}/im.exec(text)?.[0] ?? []);
  if (texts.length === 0)
    texts = [standardText(name, license, author?.name ?? author ?? `the authors of ${name}`)];
  return `${name} ${version} (${license ?? 'see below'})\n\n${texts.join('\n\n')}\n`;
}

function standardText(name, license, holder) {
  if (license !== 'MIT') throw new Error(`${name} is bundled but has no text for its licence (${license}).`);
  return readFileSync(join(root, 'LICENSE'), 'utf8')
    .replace(/^Copyright .*/m, () => `Copyright (c) ${holder}`)
    .trim();
}
