import type { UuidOrder } from '../bson/uuid';

export { UUID_ORDERS, type UuidOrder } from '../bson/uuid';

export const DATE_FORMATS = ['iso', 'readable', 'dayFirst', 'monthFirst'] as const;

export type DateFormat = (typeof DATE_FORMATS)[number];

/** How values are shown and typed. No setting here changes what is stored. */
export interface DisplaySettings {
  /** An IANA name, or `local` for the computer's zone. */
  readonly timeZone: string;
  readonly dateFormat: DateFormat;
  readonly uuidOrder: UuidOrder;
}

export const DEFAULT_DISPLAY: DisplaySettings = {
  timeZone: 'UTC',
  dateFormat: 'readable',
  uuidOrder: 'unspecified',
};
