import type { JSX } from 'preact';
import type { IndexOverview } from '../../../engine/indexes/model';
import { FactList } from './fact-list';

export function AboutPane({ overview: { info, facts } }: { overview: IndexOverview }): JSX.Element {
  const columns = info.columns.map(({ expression, typeName, operatorClass, descending, nullsFirst }) => ({
    label: expression,
    value: [
      typeName,
      operatorClass ?? 'included, not searchable',
      descending && 'descending',
      nullsFirst && 'NULLs first',
    ]
      .filter(Boolean)
      .join(', '),
  }));
  return (
    <>
      <pre>{info.definition}</pre>
      <FactList facts={[...columns, ...facts]} />
    </>
  );
}
