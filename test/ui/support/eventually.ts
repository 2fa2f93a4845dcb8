import { setTimeout as pause } from 'node:timers/promises';

export const patience = 30_000;

/**
 * Repeats `check` until it gives a truthy value, and returns that. A check that throws is tried again, and its
 * last error is the one reported.
 */
export async function eventually<T>(
  check: () => T | Promise<T>,
  { what = String(check), timeout = patience } = {},
): Promise<NonNullable<T>> {
  const deadline = Date.now() + timeout;
  for (;;) {
    try {
      const value = await check();
      if (value) return value;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    if (Date.now() > deadline + 1000) throw new Error(`Gave up waiting for ${what}.`);
    await pause(50);
  }
}

/** Repeats `assertions` until they hold. */
export async function eventuallyHolds(assertions: () => unknown, timeout = patience): Promise<void> {
  const check = async () => {
    await assertions();
    return true;
  };
  await eventually(check, { timeout });
}
