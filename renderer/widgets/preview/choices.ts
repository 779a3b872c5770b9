import { create } from 'zustand';
import { runCommand } from '../../state/commands';
import type { MenuEntry } from '../../ui/overlays';
import { CSHARP, PREVIEW_FORMATS, type PreviewFormat, RELAXED } from './formats';

/** Whoever thinks in one format does so in every preview. `code` is the language last chosen. */
export const useChoices = create(() => ({
  format: RELAXED,
  code: CSHARP,
  wholeProgram: false,
  typed: false,
}));

export function chooseFormat(format: PreviewFormat): void {
  useChoices.setState({ format, ...(format.language && { code: format }) });
}

export function codeMenu(): MenuEntry[] {
  const { format, code, wholeProgram, typed } = useChoices.getState();
  return [
    ...PREVIEW_FORMATS.filter(({ language }) => language).map((other) => ({
      label: other.label,
      checked: other === format,
      run: () => chooseFormat(other),
    })),
    'separator',
    {
      label: 'As a whole program',
      checked: wholeProgram,
      run: () => useChoices.setState({ format: code, wholeProgram: !wholeProgram }),
    },
    {
      label: 'C# with typed lambdas',
      checked: typed,
      run: () => useChoices.setState({ format: CSHARP, code: CSHARP, typed: !typed }),
    },
  ];
}

export const CSHARP_TOOLS: readonly MenuEntry[] = [
  { label: 'Read C# code…', run: () => runCommand('readCSharp') },
  { label: 'Generate classes…', run: () => runCommand('generateClasses') },
];
