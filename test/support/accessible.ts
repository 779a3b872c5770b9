import AxeBuilder from '@axe-core/playwright';
import { expect } from '@playwright/test';
import type { User } from './user';

export async function expectAccessible({ page }: User) {
  const { violations } = await new AxeBuilder({ page }).setLegacyMode().analyze();
  const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes[0]?.html}`)).toEqual([]);
}
