import {
  type InferredModels,
  LANGUAGE_NAMES,
  LANGUAGES,
  type LanguageName,
  toCodeRequest,
} from '../../../core/codegen';
import { callToBson, callToShell, type ServerCall } from '../../../core/codegen/server-call';
import type { DisplaySettings } from '../../../core/display';
import { printValue } from '../../../core/syntax';

export interface PrintContext extends DisplaySettings {
  readonly wholeProgram: boolean;
  /** With these, C# is written as lambdas against their classes. */
  readonly models: InferredModels | undefined;
  readonly csharpDriver?: 2 | 3;
}

export interface PreviewFormat {
  readonly label: string;
  /** What the toast says was copied. */
  readonly what: string;
  /** It spells strings as JSON does, so the unfinished parts of a call can be shown as gaps. */
  readonly showsGaps?: boolean;
  /** Set for driver code, which has options of its own. */
  readonly language?: LanguageName;
  /** Throws what the user should read when the call has no form here. */
  print(serverCall: ServerCall, context: PrintContext): string;
}

const extendedJson = (label: string, mode: 'relaxed' | 'canonical'): PreviewFormat => ({
  label,
  what: `${mode} Extended JSON`,
  showsGaps: true,
  print: (serverCall) => printValue(callToBson(serverCall), mode),
});

const driverCode = (language: LanguageName): PreviewFormat => ({
  label: LANGUAGES[language].label,
  what: `the ${LANGUAGES[language].label} code`,
  language,
  print(serverCall, { wholeProgram, ...options }): string {
    const writer = LANGUAGES[language].configured?.(options) ?? LANGUAGES[language];
    return writer[wholeProgram ? 'program' : 'snippet'](toCodeRequest(serverCall));
  },
});

export const CSHARP = driverCode('csharp');
export const RELAXED = extendedJson('Relaxed', 'relaxed');

/** Each format is a tab of the preview. */
export const PREVIEW_FORMATS: readonly PreviewFormat[] = [
  {
    label: 'Shell',
    what: 'the shell command',
    showsGaps: true,
    print: (serverCall, { uuidOrder }) => callToShell(serverCall, { uuidOrder }),
  },
  RELAXED,
  extendedJson('Canonical', 'canonical'),
  ...LANGUAGE_NAMES.map((language) =>
    language === CSHARP.language ? CSHARP : driverCode(language),
  ),
];
