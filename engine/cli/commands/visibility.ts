import type { Command } from 'commander';

export function addVisibilityCommand(_program: Command): void {}
