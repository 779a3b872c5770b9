/** A script's `$out`, `$merge` and `mapReduce`, which write their results to a collection. */
import type { Collection } from 'mongodb';
import {
  asDocument,
  asString,
  type BsonDocument,
  doc,
  documentFromFields,
  encode,
} from '../../../core/bson';
import { DescribedError, DocentError, rethrowUnless } from '../../../core/errors';
import { checkPipelineOptions, PIPELINE_OPTIONS } from '../../../core/pipeline';
import { sendCommand } from '../engine/send';
import { withStaging } from '../pipelines/out';
import { planWritingPipeline } from '../pipelines/plan';
import { runWritingPipeline } from '../pipelines/run';
import { splitPipeline, type WritingPipeline } from '../pipelines/stages';
import { asFields } from '../structure/alter';
import { noteFor, SAMPLE_SIZE } from './assess';
import {
  type AssessJob,
  type CommandContext,
  encodeReply,
  type OperationJob,
  type ScriptOperation,
  UnrecordableCommand,
  type WriteAssessment,
} from './operation';
import { beginPart } from './structure';

function split(source: Collection, stages: BsonDocument[], options: BsonDocument): WritingPipeline {
  try {
    return splitPipeline(source, stages, checkPipelineOptions(options));
  } catch (error) {
    rethrowUnless(error, DocentError);
    throw new UnrecordableCommand('Docent cannot record a pipeline of this form.');
  }
}

const describe = ({
  operator,
  destination,
}: WritingPipeline): Pick<ScriptOperation, 'verb' | 'database' | 'collection'> => ({
  verb: operator === '$out' ? 'Replace all of' : 'Merge into',
  database: destination.dbName,
  collection: destination.collectionName,
});

async function assessPipeline(pipeline: WritingPipeline, job: AssessJob): Promise<WriteAssessment> {
  try {
    const { results, affected, sample, notes, ...forecast } = await planWritingPipeline(
      pipeline,
      job,
    );
    const met =
      pipeline.operator === '$out'
        ? 'Stored documents that it removes'
        : 'Stored documents that it meets';
    return {
      ...forecast,
      count: results,
      sample: sample.slice(0, SAMPLE_SIZE),
      notes: affected ? [`${met}: ${affected.toLocaleString('en')}.`, ...notes] : notes,
    };
  } catch (error) {
    return { notes: [noteFor(error)] };
  }
}

async function runPipeline(
  pipeline: WritingPipeline,
  { write, progress }: OperationJob,
): Promise<void> {
  const { failure } = await runWritingPipeline(write, pipeline, progress);
  write.signal.throwIfAborted();
  if (failure) throw new DescribedError(failure);
}

export function aggregateOperation({ db, command }: CommandContext): ScriptOperation {
  command.expectOptions('pipeline', 'cursor', ...PIPELINE_OPTIONS);
  const options = command.document.fields.filter(({ name }) =>
    PIPELINE_OPTIONS.some((option) => option === name),
  );
  const pipeline = split(
    db.collection(command.subject),
    command.list('pipeline'),
    documentFromFields(options),
  );
  const cursor = doc({
    firstBatch: [],
    id: { type: 'int64', value: 0n },
    ns: pipeline.source.namespace,
  });
  const reply = encode(doc({ cursor, ok: 1 }));
  return {
    ...describe(pipeline),
    assess: async (job) => ({ ...(await assessPipeline(pipeline, job)), reply }),
    async run(job): Promise<Uint8Array> {
      await runPipeline(pipeline, job);
      return reply;
    },
  };
}

/** The results go to a temporary collection first, and from there to their target by a pipeline. */
export function mapReduceOperation({ db, command }: CommandContext): ScriptOperation {
  const out = command.value('out');
  const {
    replace = out,
    merge,
    db: other,
    ...unknown
  } = Object.fromEntries(asDocument(out)?.fields.map(({ name, value }) => [name, value]) ?? []);
  const coll = asString(merge ?? replace);
  if (!coll || Object.keys(unknown).length > 0 || command.flag('bypassDocumentValidation')) {
    throw new UnrecordableCommand(
      'Docent records a mapReduce only if it replaces a collection or merges into one.',
    );
  }
  const into = doc({ db: other ?? db.databaseName, coll });
  const last = doc(merge ? { $merge: doc({ into, whenMatched: 'replace' }) } : { $out: into });
  const source = db.collection(command.subject);
  const nothing = split(source, [doc({ $match: doc({ _id: doc({ $in: [] }) }) }), last], doc({}));
  const reply = encodeReply({
    result: other ? { db: asString(other), collection: coll } : coll,
    ok: 1,
  });
  return {
    ...describe(nothing),
    async assess(job): Promise<WriteAssessment> {
      const { count, notes = [], ...assessment } = await assessPipeline(nothing, job);
      return {
        ...assessment,
        notes: [...notes, 'The results of mapReduce are not known before it runs.'],
        reply,
      };
    },
    async run(job): Promise<Uint8Array> {
      const { write } = job;
      await withStaging(write, db, async (staging) => {
        const body = { ...asFields(command.document), out: staging.collectionName };
        await write.inSession(db, (session) => sendCommand(write, db, body, { session }));
        beginPart(write);
        await runPipeline(split(staging, [last], doc({})), job);
      });
      return reply;
    },
  };
}
