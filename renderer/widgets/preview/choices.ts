import { create } from 'zustand';
import { runCommand } from '../../state/commands';
import { changeSettings, useSettings } from '../../state/settings';
import type { MenuEntry } from '../../ui/overlays';
import { CSHARP, PREVIEW_FORMATS, type PreviewFormat, RELAXED } from './formats';

/** The chosen format is shared by every preview. `code` is the language that was chosen last. */
export const usePreviewChoices = create(() => ({
  format: RELAXED,
  code: CSHARP,
  wholeProgram: false,
  typed: false,
}));

export function chooseFormat(format: PreviewFormat): void {
  usePreviewChoices.setState({ format, ...(format.language && { code: format }) });
}

export function codeMenu(): MenuEntry[] {
  const { format, code, wholeProgram, typed } = usePreviewChoices.getState();
  const isOldDriver = useSettings.getState().csharpDriver === 2;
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
      run: () => usePreviewChoices.setState({ format: code, wholeProgram: !wholeProgram }),
    },
    {
      label: 'C# with typed lambdas',
      checked: typed,
      run: () => usePreviewChoices.setState({ format: CSHARP, code: CSHARP, typed: !typed }),
    },
    {
      label: 'C# for driver 2.x',
      checked: isOldDriver,
      run: () => {
        changeSettings({ csharpDriver: isOldDriver ? 3 : 2 });
        chooseFormat(CSHARP);
      },
    },
  ];
}

export const CSHARP_TOOLS: readonly MenuEntry[] = [
  { label: 'Read C# code…', run: () => runCommand('readCSharp') },
  { label: 'Generate classes…', run: () => runCommand('generateClasses') },
];
