import { type BsonDocument, decodeStored } from '../../../core/bson';
import type { DisplaySettings } from '../../../core/display';
import { analyseDraft } from './analysis';

export interface AnalysisRequest {
  readonly text: string;
  readonly inserted?: Uint8Array;
  readonly display: DisplaySettings;
  /** Sent with the first request only. */
  readonly original?: Uint8Array;
}

let original: BsonDocument | undefined;

self.addEventListener('message', ({ data }: MessageEvent<AnalysisRequest>) => {
  if (data.original) original = decodeStored(data.original);
  self.postMessage(analyseDraft(data, original, data.display));
});
