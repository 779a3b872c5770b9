import { create } from 'zustand';
import type { Settings } from '../../core/contract';
import { DEFAULT_DISPLAY, type UuidOrder } from '../../core/display/settings';
import type { SelectOption } from '../ui/Controls';
import { call, reportError } from './api';
import { saveNow, saveSoon } from './persistence';

/** These include the display settings, so they can be passed to anything that formats a value. */
export const useSettings = create<Settings>(() => ({
  ...DEFAULT_DISPLAY,
  theme: 'system',
  zoom: 1,
}));

export const UUID_CHOICES: readonly SelectOption<UuidOrder>[] = [
  { value: 'unspecified', label: 'Show as binary' },
  { value: 'csharp', label: 'C# (.NET)' },
  { value: 'java', label: 'Java' },
  { value: 'python', label: 'Python' },
];

const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

/** Whether the dark theme is in use. Monaco needs this, because it cannot read CSS variables. */
export const useIsDark = create<boolean>(() => systemIsDark.matches);

function applyTheme(): void {
  const { theme } = useSettings.getState();
  const dark = theme === 'system' ? systemIsDark.matches : theme === 'dark';
  document.documentElement.dataset.theme = dark ? 'dark' : 'light';
  useIsDark.setState(dark, true);
}

export function restoreSettings(settings: Settings): void {
  useSettings.subscribe(applyTheme);
  systemIsDark.addEventListener('change', applyTheme);
  useSettings.setState(settings);
}

export function changeSettings(change: Partial<Settings>): void {
  useSettings.setState(change);
  saveSoon('settings', () => call('settings/save', useSettings.getState()));
  saveNow().catch(reportError);
}
