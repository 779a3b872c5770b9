import type { UUID } from 'mongodb';

/** Exists once the small collections do. `eventsId` tells our collection from a later namesake. */
export interface SeedState {
  _id: string;
  eventsId: UUID;
  eventsWritten: number;
  finished: boolean;
}
