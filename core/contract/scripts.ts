import { z } from 'zod';
import {
  type CollectionRename,
  identifier,
  nothing,
  onConnection,
  onDatabase,
  request,
} from './request';
import type { Source } from './transfer';
import type { ErrorInfo } from './transport';
import { type DocumentChange, typedName, type UndoForecast } from './writes';

export const storedScriptSchema = onDatabase.extend({
  /** Also the id of its tab. */
  id: identifier,
  /** A script without a name is a draft. */
  name: z.string().optional(),
  text: z.string(),
  changedAt: z.number(),
});

export type StoredScript = z.infer<typeof storedScriptSchema>;

/** What one write of a script would do. */
export interface ScriptEffect extends UndoForecast {
  /** Such as `Update` or `Drop`. */
  readonly verb: string;
  readonly database: string;
  /** Absent for a command on the whole database. */
  readonly collection?: string;
  /** The documents that it matches, inserts or removes. Absent where that does not apply. */
  readonly count?: number;
  /** Only the first statements of a long `bulkWrite` were counted. */
  readonly isAtLeast?: boolean;
  /** The beginning of the command, in the shell's spelling. */
  readonly command: string;
  readonly sample: readonly DocumentChange[];
  /** The sample's numbers that keep their value and change their type. */
  readonly retyped: readonly string[];
  readonly notes: readonly string[];
  readonly line?: number;
}

/** The calls that one line of a dry run made, of one kind and on one collection. */
export interface DryWrite extends ScriptEffect {
  readonly calls: number;
}

/** A write that waits for `scripts/allow`. */
export interface ScriptQuestion {
  readonly id: string;
  readonly effect: ScriptEffect;
  /** On a production connection, the name that has to be typed. */
  readonly nameToType?: string;
}

export type ScriptOutput =
  | { readonly kind: 'text'; readonly text: string }
  /** The script's last value. `isCut` if it had more documents than are kept. */
  | { readonly kind: 'rows'; readonly source: Source; readonly isCut?: boolean };

/** What has happened in a running script since the last such event. */
export interface ScriptNews {
  readonly scriptId: string;
  readonly output: readonly ScriptOutput[];
  readonly question?: ScriptQuestion;
}

export interface ScriptOutcome {
  /** Where the script ended up, after any `use`. */
  readonly database: string;
  /** The writing commands that were sent. */
  readonly writes: number;
  /** Those of them that no undo takes back. */
  readonly withoutUndo: number;
  /** Documents whose replacement changed the type of a number, but not its value. */
  readonly retyped: number;
  /** Writes whose `maxTimeMS` was ignored. */
  readonly untimed?: number;
  /** The renames that tabs and drafts should follow. */
  readonly renames?: readonly CollectionRename[];
  readonly dryWrites?: readonly DryWrite[];
  readonly stopped?: boolean;
  readonly failure?: ErrorInfo;
  /** The line of `failure`, counted from 1. */
  readonly line?: number;
  /** The sandbox had to be ended, and the variables with it. */
  readonly wasReset?: boolean;
  /** The server would not end the work when it was stopped. */
  readonly mayStillRun?: boolean;
  /** The connection dropped after some writes had been confirmed. */
  readonly warning?: ErrorInfo;
  readonly undoId?: string;
}

const onScript = z.object({ scriptId: identifier });

export const scriptRequests = {
  /** It writes nothing until `scripts/allow` says so. Stopping it gives an outcome too. */
  'scripts/run': request<ScriptOutcome>()(
    'read',
    onDatabase.extend({
      ...onScript.shape,
      text: z.string(),
      /** For the undo history. */
      name: z.string().optional(),
      isDry: z.boolean().optional(),
    }),
  ),
  /** With `all`, also the later writes of that run, as far as they can be undone. */
  'scripts/allow': request()(
    'write',
    onConnection.extend({ questionId: identifier, all: z.boolean().optional(), typed: typedName }),
  ),
  /** Ends the script's sandbox, and so forgets its variables. */
  'scripts/reset': request()('local', onScript),
  /** Asks for a file. Undefined when the user cancels. */
  'scripts/open-file': request<{ name: string; text: string; warning?: string } | undefined>()(
    'local',
    nothing,
  ),
  'scripts/save-file': request()('local', z.object({ file: identifier, text: z.string() })),
  'scripts/list': request<{ drafts: StoredScript[]; problems: ErrorInfo[] }>()('local', nothing),
  'scripts/save': request()('local', storedScriptSchema),
  'scripts/remove': request()('local', z.object({ id: identifier })),
};
