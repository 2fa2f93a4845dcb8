import type { FileMetaData, SchemaTree } from 'hyparquet';

/**
 * Throws if the footer contradicts itself. hyparquet trusts it, and would then give NULL for missing
 * values, or fail in a promise that nothing awaits.
 */
export function checkFooter(
  { schema, row_groups, num_rows }: FileMetaData,
  root: SchemaTree,
  fileBytes: number,
): void {
  if (!schema.every(({ name }) => typeof name === 'string')) throw new Error('a field has no name');
  const leaves = JSON.stringify(leafPaths(root));
  let rows = 0n;
  for (const group of row_groups) {
    const chunks = group.columns.map(({ meta_data }) => meta_data);
    if (JSON.stringify(chunks.map((chunk) => chunk?.path_in_schema)) !== leaves) {
      throw new Error('the columns are not those of the schema');
    }
    const isWhole = chunks.every(
      (chunk) =>
        chunk &&
        chunk.num_values >= group.num_rows &&
        [chunk.data_page_offset, chunk.dictionary_page_offset ?? 0n, chunk.total_compressed_size].every(
          (bytes) => bytes >= 0 && bytes <= fileBytes,
        ),
    );
    if (!isWhole || group.num_rows < 0) throw new Error('a column is not all there');
    rows += group.num_rows;
  }
  if (rows < num_rows) throw new Error('rows are missing');
}

function leafPaths({ children, path }: SchemaTree): string[][] {
  return children.length === 0 ? [path] : children.flatMap(leafPaths);
}
