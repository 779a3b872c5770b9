import type { DisplaySettings } from '../../../core/display';
import { type Subject, subjectToBson, subjectToShell } from '../../../core/query/subject';
import { printValue } from '../../../core/syntax';

export interface PreviewFormat {
  readonly label: string;
  /** What the toast says was copied. */
  readonly what: string;
  /** It spells strings as JSON does, so the unfinished parts of a subject can be shown as gaps. */
  readonly showsGaps?: boolean;
  /** Throws what the user should read when the subject has no form here. */
  print(subject: Subject, settings: DisplaySettings): string;
}

const extendedJson = (label: string, mode: 'relaxed' | 'canonical'): PreviewFormat => ({
  label,
  what: `${mode} Extended JSON`,
  showsGaps: true,
  print: (subject) => printValue(subjectToBson(subject), mode),
});

export const RELAXED = extendedJson('Relaxed', 'relaxed');

/** A tab each. */
export const PREVIEW_FORMATS: readonly PreviewFormat[] = [
  {
    label: 'Shell',
    what: 'the shell command',
    showsGaps: true,
    print: (subject, { uuidOrder }) => subjectToShell(subject, { uuidOrder }),
  },
  RELAXED,
  extendedJson('Canonical', 'canonical'),
];
