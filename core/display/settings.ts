export const UUID_ORDERS = ['unspecified', 'csharp', 'java', 'python'] as const;
export const DATE_FORMATS = ['iso', 'readable', 'dayFirst', 'monthFirst'] as const;

/** The byte order of binary subtype 3, which each legacy driver chose for itself. */
export type UuidOrder = (typeof UUID_ORDERS)[number];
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
