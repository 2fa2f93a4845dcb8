import { groupField, groupsField, textField, valueText } from '../fields';
import type { PlanFields } from '../model';
import { indented, printDetails } from './details';
import { fixed, type OpenFields } from './node-line';
import { readScalar, splitList } from './values';

const TIMES = ['Planning Time', 'Execution Time', 'Total Runtime'];

/** The lines that follow the tree. */
export function printFooter(fields: PlanFields): string[] {
  return Object.entries(fields).flatMap(([name, value]) => {
    if (TIMES.includes(name)) return `${name}: ${fixed(fields, name, 3)} ms`;
    switch (name) {
      case 'Triggers':
        return printTriggers(groupsField(fields, name));
      case 'Settings': {
        const settings = Object.entries(groupField(fields, name)).map(
          ([key, text]) => `${key} = '${valueText(text)}'`,
        );
        return settings.length > 0 ? `Settings: ${settings.join(', ')}` : [];
      }
      case 'Planning': {
        const lines = printDetails(groupField(fields, name));
        return lines.length > 0 ? ['Planning:', ...indented(lines)] : [];
      }
      case 'Serialization': {
        const { Time, 'Output Volume': volume, Format, ...buffers } = groupField(fields, name);
        const time = typeof Time === 'number' ? `time=${Time.toFixed(3)} ms  ` : '';
        return [
          `${name}: ${time}output=${valueText(volume)}kB  format=${valueText(Format)}`,
          ...indented(printDetails(buffers)),
        ];
      }
      default:
        return printDetails({ [name]: value });
    }
  });
}

/** Reads a line that follows the tree, if it has a form of its own. A trigger comes as a list of one. */
export function readFooterLine(line: string): OpenFields | null {
  let found: RegExpExecArray | null;
  if ((found = /^(Planning time|Execution time|Total runtime) ?: {1,4}([\d.,]{1,30}) ms$/i.exec(line))) {
    const label = found[1]?.toLowerCase();
    const name = TIMES.find((time) => time.toLowerCase() === label) ?? '';
    return { [name]: readScalar(found[2]?.replace(',', '.') ?? '') };
  }
  if ((found = /^Trigger (.{1,300}): (?:time=([\d.]+) )?calls=(\d+)$/.exec(line))) {
    const [, name, constraint, relation] =
      /^(?!for constraint )(.+?)??(?: for constraint (.+?))?(?: on (.+))?$/.exec(
        found[1]?.replace(/^for /, ' for ') ?? '',
      ) ?? [];
    const trigger = {
      ...(name && { 'Trigger Name': name }),
      ...(constraint && { 'Constraint Name': constraint }),
      ...(relation && { Relation: relation }),
      ...(found[2] && { Time: readScalar(found[2]) }),
      Calls: Number(found[3]),
    };
    return { Triggers: [trigger] };
  }
  if ((found = /^Serialization: (?:time=([\d.]+) ms +)?output=(\d+)kB +format=(\w+)$/.exec(line))) {
    const time = found[1] && { Time: readScalar(found[1]) };
    return { Serialization: { ...time, 'Output Volume': Number(found[2]), Format: found[3] } };
  }
  if (line.startsWith('Settings: ')) {
    const settings = splitList(line.slice('Settings: '.length)).map((item) => /^(\S+) = '(.*)'$/.exec(item));
    if (settings.includes(null)) return null;
    return { Settings: Object.fromEntries(settings.map((setting) => [setting?.[1], setting?.[2]])) };
  }
  return null;
}

function printTriggers(triggers: readonly PlanFields[]): string[] {
  const severalTables = new Set(triggers.map((trigger) => trigger['Relation'])).size > 1;
  return triggers.map((trigger) => {
    const constraint = textField(trigger, 'Constraint Name');
    const relation = textField(trigger, 'Relation');
    const words = [
      'Trigger',
      textField(trigger, 'Trigger Name'),
      constraint !== null && `for constraint ${constraint}`,
      severalTables && relation !== null && `on ${relation}`,
    ];
    const time = 'Time' in trigger ? `time=${fixed(trigger, 'Time', 3)} ` : '';
    return `${words.filter(Boolean).join(' ')}: ${time}calls=${fixed(trigger, 'Calls', 0)}`;
  });
}
