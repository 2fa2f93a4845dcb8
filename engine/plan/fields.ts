import type { PlanFields, PlanValue } from './model';

/** Typed access to reported fields. A plan from elsewhere may hold anything under any name. */

export function numberField(fields: PlanFields, name: string): number | null {
  const value = fields[name];
  return typeof value === 'number' && Number.isFinite(value) ? value : null;
}

export function textField(fields: PlanFields, name: string): string | null {
  const value = fields[name];
  return typeof value === 'string' ? value : null;
}

export function listField(fields: PlanFields, name: string): readonly PlanValue[] {
  const value = fields[name];
  return Array.isArray(value) ? value : [];
}

/** A nested group such as "JIT"; empty when it was not reported. */
export function groupField(fields: PlanFields, name: string): PlanFields {
  const value = fields[name];
  return isFields(value) ? value : {};
}

/** A list of groups, such as "Workers" or "Triggers". */
export function groupsField(fields: PlanFields, name: string): PlanFields[] {
  return listField(fields, name).filter(isFields);
}

export function isFields(value: unknown): value is PlanFields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** A value on one line, with lists joined as text EXPLAIN joins them. */
export function valueText(value: PlanValue | undefined): string {
  if (Array.isArray(value)) return value.map(valueText).join(', ');
  if (!isFields(value)) return String(value ?? '');
  return Object.entries(value)
    .map(([name, inner]) => `${name} ${valueText(inner)}`)
    .join(', ');
}
