import type { ProfilerState } from '../../core/contract';
import { call, errorInfo } from './api';
import { runCommandJob } from './jobs';
import type { DatabasePlace } from './pages';
import { useWorkspace } from './workspace';

/** It is stored with the tabs, so that a profiler that was left on is still in sight after a restart. */
export function noteProfiler(
  { connectionId, database }: DatabasePlace,
  state: ProfilerState,
): ProfilerState {
  useWorkspace.setState(({ profiled = [] }) => {
    const others = profiled.filter(
      (place) => place.connectionId !== connectionId || place.database !== database,
    );
    return { profiled: state.level > 0 ? [...others, { connectionId, database }] : others };
  });
  return state;
}

export async function setProfiler(
  place: DatabasePlace,
  level: 0 | 1,
  slowMillis?: number,
  typed?: string,
): Promise<void> {
  const { connectionId, database } = place;
  const label = `Turning the profiler ${level > 0 ? 'on' : 'off'}`;
  const send = (): Promise<ProfilerState> =>
    call('server/set-profiler', { connectionId, database, level, slowMillis, typed });
  try {
    noteProfiler(
      place,
      await runCommandJob(label, { ...place, collection: 'system.profile' }, send),
    );
  } catch (error) {
    // A profiler that may be on stays in sight, until its page has read how it stands.
    if (errorInfo(error).code === 'outcome-unknown')
      noteProfiler(place, { level: 1, slowMillis: 0 });
    throw error;
  }
}
