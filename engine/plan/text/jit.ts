import { groupField, isFields, valueText } from '../fields';
import type { PlanFields } from '../model';
import { fixed, type OpenFields } from './node-line';
import { readScalar, splitList } from './values';

export function printJit(jit: PlanFields): string[] {
  const timing = groupField(jit, 'Timing');
  const times = Object.entries(timing).map(([name, time]) =>
    isFields(time)
      ? `${name} ${fixed(time, 'Total', 3)} ms (Deform ${fixed(time, 'Deform', 3)} ms)`
      : `${name} ${fixed(timing, name, 3)} ms`,
  );
  const lines = Object.entries(jit).map(
    ([name, value]) => `  ${name}: ${name === 'Timing' ? times.join(', ') : valueText(value)}`,
  );
  return ['JIT:', ...lines];
}

/** Reads `Inlining false, Expressions true` or `Generation 0.4 ms (Deform 0.1 ms), Total 2.0 ms`. */
export function readJitList(text: string): OpenFields {
  return Object.fromEntries(
    splitList(text).map((item) => {
      const [name = '', value = '', , inner, innerValue = ''] = item.split(' ');
      if (inner === undefined) return [name, readScalar(value)];
      return [name, { [inner.slice(1)]: readScalar(innerValue), Total: readScalar(value) }];
    }),
  );
}
