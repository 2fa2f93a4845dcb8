import * as vscode from 'vscode';
import type { PlanRecord } from '../../engine/plan/record';
import { planSummary } from '../editor/statement-notes';
import type { Services } from '../services';
import { importPlanFile } from './open-plan';

/** Asks for the other plan, or for both. The older one is "before". */
export async function comparePlans(services: Services, planId: string | undefined): Promise<void> {
  const context = (await services.host.engine()).contextFor();
  const first =
    planId === undefined ? await pickPlan(services, 'Compare Plans: the first') : context.plan(planId);
  const second = first && (await pickPlan(services, `Compare ${first.title} with`, first));
  if (!first || !second) return;
  const [before, after] = first.createdAt <= second.createdAt ? [first, second] : [second, first];
  await services.navigation.show({ kind: 'comparison', beforeId: before.id, afterId: after.id }, 'push');
}

async function pickPlan(
  services: Services,
  title: string,
  except?: PlanRecord,
): Promise<PlanRecord | undefined> {
  const choices = [
    ...services.history.records
      .filter((record) => record !== except)
      .map((record) => ({ label: record.title, description: planSummary(record), record })),
    { label: '$(folder-opened) A Plan in a File…', record: undefined },
  ];
  const picked = await vscode.window.showQuickPick(choices, { title, matchOnDescription: true });
  return picked && (picked.record ?? importPlanFile(services));
}
