import type { ComponentChildren, JSX } from 'preact';
import type { PlanOrigin } from '../../engine/plan/record';
import { Button, IconButton } from '../controls';
import { isExported, tell } from '../host';

interface StatementActionsProps {
  sql: string;
  origin: PlanOrigin;
  primary?: boolean;
  /** Further actions. */
  children?: ComponentChildren;
}

/** Puts a statement into the file, above the one that was explained. An exported page has no file. */
export function StatementActions({
  sql,
  origin,
  primary,
  children,
}: StatementActionsProps): JSX.Element | null {
  if (isExported) return null;
  return (
    <div class="row">
      <Button
        primary={primary}
        icon="insert"
        title={`Insert above line ${origin.line}`}
        onClick={() => tell('editor.insert', { moment: origin.moment, sql })}
      >
        Insert into file
      </Button>
      <IconButton icon="copy" label="Copy the SQL" onClick={() => tell('editor.copy', { text: sql })} />
      {children}
    </div>
  );
}
