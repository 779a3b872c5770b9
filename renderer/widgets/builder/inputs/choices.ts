export interface ComboboxChoice {
  readonly text: string;
  readonly detail?: string;
  readonly searchesDetail?: boolean;
  readonly heading?: string;
  readonly mono?: boolean;
  readonly color?: string;
  readonly current?: boolean;
  pick(): unknown;
}

/** The choices that hold the typed text: the exact one, then those that start with it. */
export function rankChoices(choices: readonly ComboboxChoice[], typed: string): ComboboxChoice[] {
  const wanted = typed.toLowerCase();
  const rank = ({ text, detail, searchesDetail }: ComboboxChoice): number => {
    const own = text.toLowerCase();
    const other = (searchesDetail && detail?.toLowerCase()) || '';
    const tests = [
      text === typed,
      own === wanted || other === wanted,
      own.startsWith(wanted),
      own.includes(`.${wanted}`) || own.includes(` ${wanted}`),
      own.includes(wanted) || other.includes(wanted),
    ];
    return tests.indexOf(true);
  };
  if (typed === '') return [...choices];
  return choices.filter((choice) => rank(choice) >= 0).sort((a, b) => rank(a) - rank(b));
}
