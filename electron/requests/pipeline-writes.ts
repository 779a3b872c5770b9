import type { PipelineWriteOutcome, PipelineWritePlan, RequestInput } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { findDestination } from '../../core/pipeline';
import { decodePipelineOptions, decodeStages } from '../reads/driver-options';
import type { RequestContext, Services } from './types';
import { byUndoChoice, journalRoom, loadEngine, runWrite } from './writing';

export async function planPipelineWrite(
  services: Services,
  input: RequestInput<'pipelines/plan-write'>,
  signal: AbortSignal,
): Promise<PipelineWritePlan> {
  const { planWritingPipeline, splitPipeline } = await loadEngine();
  const pipeline = splitPipeline(
    await services.connections.collection(input),
    decodeStages(input.stages),
    decodePipelineOptions(input.options),
  );
  const room = journalRoom(services, input.connectionId);
  return planWritingPipeline(pipeline, { room, signal, scratch: () => services.mongod.start() });
}

export async function writePipeline(
  services: Services,
  input: RequestInput<'pipelines/write'>,
  context: RequestContext,
): Promise<PipelineWriteOutcome> {
  const stages = decodeStages(input.stages);
  if (findDestination(stages)?.collection !== input.typedName) {
    throw new DocentError(
      'not-confirmed',
      'Type the name of the collection that this pipeline writes.',
    );
  }
  const { runWritingPipeline, splitPipeline, weighMerge } = await loadEngine();
  const pipeline = splitPipeline(
    await services.connections.collection(input),
    stages,
    decodePipelineOptions(input.options),
  );
  const { dbName: database, collectionName: collection } = pipeline.destination;
  const target = { connectionId: input.connectionId, database, collection };
  const kind = pipeline.operator === '$out' ? 'out' : 'merge';
  // A merge writes as it goes, so finding out halfway that it cannot be recorded is too late.
  const isUnrecordable =
    !input.undo &&
    kind === 'merge' &&
    (await weighMerge(pipeline, journalRoom(services, input.connectionId), context.signal)).noUndo;
  const outcome = await byUndoChoice(
    services,
    isUnrecordable ? { ...input, undo: 'skipped' } : input,
    (withoutUndo) =>
      runWrite(services, { target, kind, withoutUndo }, context, (write) =>
        runWritingPipeline(write, pipeline, context.progress),
      ),
  );
  if (input.undo) return outcome;
  const { failure, stopped } = outcome;
  if (failure) throw new DocentError(failure.code, failure.message, failure.hint);
  if (stopped) throw new DocentError('cancelled', 'Stopped.');
  return outcome;
}
